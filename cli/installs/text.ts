import type { Install } from '../../shared/api/installs.ts';
import { printable } from '../../shared/output/clean.ts';
import { DEFAULT_PROJECT } from '../../shared/rights.ts';
import { shellQuote } from '../../shared/shell-quote.ts';

/** Lines from a server or a template, each behind a prefix, so that none can drive the terminal or pass for ours. */
export function indented(text: string | null | undefined, prefix: string): string {
  if (!text) return '';
  const lines = text.replace(/\r?\n$/, '').split(/\r?\n/);
  return lines
    .map((line) => `${`${prefix}${line.split('\t').map(printable).join('\t')}`.trimEnd()}\n`)
    .join('');
}

/** The line to paste, for installs of one name. */
export function commandFor(
  verb: string,
  installs: Pick<Install, 'name' | 'server' | 'project'>[],
  ...flags: string[]
): string {
  const { name = 'NAME', project = DEFAULT_PROJECT } = installs[0] ?? {};
  const on = installs.map(({ server }) => server).join(',');
  const place = ['--on', on, ...(project === DEFAULT_PROJECT ? [] : ['--project', project])];
  return printable(['drover', 'installs', verb, name, ...place, ...flags].map(shellQuote).join(' '));
}

export function serversOf(some: { server: string }[]): string {
  return printable(some.map(({ server }) => server).join(', '));
}
