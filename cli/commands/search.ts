import { once } from 'node:events';
import type { SearchHit, SearchPage } from '../../shared/api/search.ts';
import { LIMITS } from '../../shared/limits.ts';
import { printable } from '../../shared/output/clean.ts';
import { type ClientFlags, connect } from '../client/connection.ts';
import { Failure, type PeriodFlags } from '../program.ts';
import { paint } from '../view/style.ts';
import { ago } from '../view/table.ts';
import { filtersOf, type RunFilterFlags } from './run-filters.ts';

export type SearchFlags = ClientFlags & PeriodFlags & RunFilterFlags & { ignoreCase?: boolean };

/** Prints the hits as they are found. */
export async function searchRuns(text: string, flags: SearchFlags): Promise<void> {
  const hub = connect(flags);
  const { ignoreCase, limit: most } = flags;
  const filters = { text, ignoreCase, ...filtersOf(flags) };
  const format = flags.json ? asJson : asLine;
  const unreadable: string[] = [];
  let shown = 0;
  let cursor: string | undefined;
  do {
    const query = { ...filters, cursor, limit: Math.min(LIMITS.pageSize, most - shown) };
    const page = await hub.call<SearchPage>('/output-search', { query });
    const printed = page.items.map((hit) => format(hit, shown++)).join('');
    if (!process.stdout.write(printed)) await once(process.stdout, 'drain');
    unreadable.push(...page.unreadable);
    cursor = page.nextCursor ?? undefined;
  } while (cursor && shown < most);

  if (flags.json) process.stdout.write(shown === 0 ? '[]\n' : '\n]\n');
  else if (shown === 0) {
    const isFiltered = Object.values(filtersOf(flags)).some(Boolean);
    process.stderr.write(`No match in the output of any run${isFiltered ? ' that fits the filters' : ''}.\n`);
  }
  if (cursor) process.stderr.write(`There may be more than these ${most}. Raise --limit to see them.\n`);
  if (unreadable.length > 0) {
    const ids = unreadable.join(', ');
    throw new Failure(`The output of these runs could not be read: ${ids}. The hub's log has the cause.`, 1);
  }
}

function asJson(hit: SearchHit, index: number): string {
  return `${index === 0 ? '[' : ','}\n${JSON.stringify(hit)}`;
}

function asLine({ runId, runCreatedAt, job, server, attempt, line, text, truncated }: SearchHit): string {
  const { stdout } = process;
  const about = [job && `job ${job}`, attempt > 1 && `attempt ${attempt}`, ago(runCreatedAt)].filter(Boolean);
  const shown = text.split('\t').map(printable).join('\t');
  return `${[
    runId,
    paint(stdout, 'dim', `(${printable(about.join(', '))})`),
    paint(stdout, 'cyan', `${printable(server)}:${line}:`),
    truncated ? `${shown} ${paint(stdout, 'dim', '[part of a longer line]')}` : shown,
  ].join(' ')}\n`;
}
