import { shellQuote } from '../../../shared/shell-quote.ts';
import type { Script } from '../changes.ts';
import type { StepContext } from '../step.ts';

/** A script from a template, to run in the app's folder with the settings as variables. `functions` are for `sh`. */
export function templateScript(
  summary: string,
  text: string,
  { dir, variables }: Pick<StepContext, 'dir' | 'variables'>,
  functions?: string,
): Script {
  const folder = shellQuote(dir);
  const lines = [`mkdir -p ${folder}`, `cd ${folder}`, ...(functions ? [functions] : []), runnable(text)];
  return { summary, script: lines.join('\n'), env: variables };
}

/** One with a `#!` line is given to that program as a file, which need not be on a disk that allows programs. */
function runnable(text: string): string {
  const interpreter = /^#! *(\S.*)/.exec(text)?.[1]?.trim();
  if (!interpreter) return text;
  let end = 'SCRIPT';
  while (text.includes(end)) end += '_';
  return [
    'script=$(mktemp)',
    `trap 'rm -f "$script"' EXIT`,
    `cat >"$script" <<'${end}'\n${text.replace(/\n$/, '')}\n${end}`,
    `${interpreter.split(/\s+/).map(shellQuote).join(' ')} "$script"`,
  ].join('\n');
}
