import type { LinePage, MatchPage, Outline } from '../../../shared/api/lines.ts';
import type { Task } from '../../../shared/api/runs.ts';
import type { Level } from '../../../shared/output/levels.ts';
import { formatLineRanges, type LineRange } from '../../../shared/output/line-ranges.ts';
import { api, read, segment } from '../client/api.ts';

export type TaskKey = Pick<Task, 'id' | 'runId'>;
export type Format = 'clean' | 'raw';

export interface Wanted {
  text: string;
  ignoreCase: boolean;
  level: Level | undefined;
}

const ofTask = api.runs[':id'].tasks[':task'];

function paramOf({ id, runId }: TaskKey): { id: string; task: string } {
  return { id: segment(runId), task: segment(id) };
}

export function askOutline(task: TaskKey, signal?: AbortSignal): Promise<Outline> {
  return read(ofTask.outline.$get({ param: paramOf(task) }, { init: { signal } }));
}

export function askLines(
  task: TaskKey,
  ranges: LineRange[],
  level: Level | undefined,
  signal?: AbortSignal,
): Promise<LinePage> {
  const query = { range: formatLineRanges(ranges), level };
  return read(ofTask.lines.$get({ param: paramOf(task), query }, { init: { signal } }));
}

export function askMatches(
  task: TaskKey,
  { text, ignoreCase, level, range, skip = 0 }: Wanted & { range: LineRange; skip?: number },
  signal: AbortSignal,
): Promise<MatchPage> {
  const query = { text, level, ignoreCase: `${ignoreCase}` as const, range: formatLineRanges([range]), skip };
  return read(ofTask.matches.$get({ param: paramOf(task), query }, { init: { signal } }));
}

export async function askText(task: TaskKey, format: Format): Promise<string> {
  return (await ofTask.output.$get({ param: paramOf(task), query: { format } })).text();
}

export function downloadUrl(task: TaskKey, format: Format): string {
  return ofTask.output.$url({ param: paramOf(task), query: { format, download: 'true' } }).href;
}
