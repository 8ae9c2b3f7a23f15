import { setImmediate as nextTurn } from 'node:timers/promises';
import type { RunExportQuery } from '../../shared/api/run-reports.ts';
import type { RunSummary } from '../../shared/api/runs.ts';
import { STATUSES } from '../../shared/statuses.ts';
import type { Caller } from '../identity/caller.ts';
import { type CsvCell, csvLine } from './csv.ts';
import type { History } from './history.ts';

/** What an export holds in memory. */
const RUNS_AT_ONCE = 200;

const FIELDS = [
  'id',
  'status',
  'project',
  'job',
  'jobVersion',
  'kind',
  'trigger',
  'createdBy',
  'createdAt',
  'startedAt',
  'finishedAt',
  'on',
  'user',
  'dir',
  'scheduleId',
  'parentId',
  'rerunOf',
  'reason',
  'command',
] as const;
const LAST_FIELDS = ['exitCode', 'workflow', 'step'] as const;

const CSV_HEADER = csvLine([...FIELDS, 'params', 'rehearsal', 'durationMs', ...STATUSES, ...LAST_FIELDS]);

export interface ExportParts {
  history: History;
  authenticator: { callerOf(credential: Caller['credential']): Promise<Caller> };
}

/** The whole filtered history, a page at a time. */
export async function* exportRuns(
  { history, authenticator }: ExportParts,
  { credential }: Caller,
  { format, ...filter }: RunExportQuery,
  until: AbortSignal,
): AsyncGenerator<Uint8Array> {
  yield Buffer.from(format === 'csv' ? CSV_HEADER : '[');
  let written = 0;
  const asJson = (run: RunSummary): string => `${written++ > 0 ? ',' : ''}\n${JSON.stringify(run)}`;
  let cursor: string | undefined;
  do {
    // A role can be taken away during a long download.
    const caller = await authenticator.callerOf(credential);
    const { items, nextCursor } = await history.list(caller, { ...filter, cursor, limit: RUNS_AT_ONCE });
    if (items.length > 0) yield Buffer.from(items.map(format === 'csv' ? asCsv : asJson).join(''));
    cursor = nextCursor ?? undefined;
    await nextTurn();
    if (until.aborted) return;
  } while (cursor);
  if (format === 'json') yield Buffer.from('\n]\n');
}

function asCsv(run: RunSummary): string {
  const { params, rehearsal, startedAt, finishedAt, counts } = run;
  return csvLine([
    ...FIELDS.map((field): CsvCell => run[field]),
    Object.keys(params).length > 0 ? JSON.stringify(params) : null,
    String(rehearsal),
    startedAt && finishedAt ? Date.parse(finishedAt) - Date.parse(startedAt) : null,
    ...STATUSES.map((status) => counts[status] ?? 0),
    ...LAST_FIELDS.map((field) => run[field]),
  ]);
}
