import { createHash, type Hash } from 'node:crypto';
import type { Run, Step, Task } from '../../shared/api/runs.ts';
import { cleanLines, printable } from '../../shared/output/clean.ts';
import type { Stream } from '../../shared/output/records.ts';
import { describeCounts } from '../../shared/statuses.ts';
import { formatDuration, formatSize, plural } from '../../shared/units.ts';
import { lastAttempts } from '../exit-code.ts';
import { paint, shorten, styleOf } from './style.ts';
import { type Cell, formatTable } from './table.ts';

const NAMES_SHOWN = 3;
const GROUPS_SHOWN = 8;
const LAST_BYTES = 256;

/** Tells which tasks printed the same, without keeping their output. */
export class Fingerprints {
  private readonly tasks = new Map<string, { hashes: Map<Stream, Hash>; last: Buffer }>();

  add(taskId: string, stream: Stream, data: Buffer): void {
    const task = this.tasks.get(taskId) ?? { hashes: new Map<Stream, Hash>(), last: Buffer.alloc(0) };
    task.hashes.set(stream, (task.hashes.get(stream) ?? createHash('sha256')).update(data));
    task.last = Buffer.concat([task.last, data.subarray(-LAST_BYTES)]).subarray(-LAST_BYTES);
    this.tasks.set(taskId, task);
  }

  of(taskId: string): string {
    const hashes = this.tasks.get(taskId)?.hashes;
    return (['stdout', 'stderr'] as const).map((stream) => hashes?.get(stream)?.copy().digest('hex')).join();
  }

  lastLine(taskId: string): string {
    const data = this.tasks.get(taskId)?.last ?? Buffer.alloc(0);
    return cleanLines({ stream: 'stdout', data }).trimEnd().split('\n').at(-1) ?? '';
  }
}

type Group = [Task, ...Task[]];

/** The tasks grouped by result, the unhappy ones last, where the eye lands. */
export function formatSummary(stream: NodeJS.WriteStream, run: Run, outputs = new Fingerprints()): string {
  const tasks = lastAttempts(run.tasks);
  if (tasks.length === 0) return `${formatSteps(stream, run.steps)}${formatOutcome(stream, run)}\n`;
  const body = stream.isTTY ? resultTable(stream, tasks, outputs) : groupTasks(tasks).map(plainLine).join('');
  return `${body}${formatOutcome(stream, run)}\n`;
}

function resultTable(stream: NodeJS.WriteStream, tasks: Task[], outputs: Fingerprints): string {
  const byOutput = (some: Task[]): Group[] => groupTasks(some, (task) => outputs.of(task.id));
  const row = (group: Group, output: string): Cell[] => {
    const [{ status, reason }] = group;
    const result = [reason, output].filter(Boolean).join(' | ');
    return [{ text: status, style: styleOf(status) }, String(group.length), listNames(group), result];
  };
  const rows = groupTasks(tasks).flatMap((group) => {
    const variants = byOutput(group);
    // Where each server says something of its own, such as its name, a row for each would only repeat the output.
    const lastLines = new Set(variants.map(([{ id }]) => outputs.lastLine(id)));
    if (variants.length > Math.min(GROUPS_SHOWN, lastLines.size))
      return [row(group, `(${variants.length} different outputs)`)];
    return variants.map((same) => row(same, shorten(outputs.lastLine(same[0].id), 80)));
  });
  return formatTable(stream, ['STATUS', 'COUNT', 'SERVERS', 'RESULT | LAST LINE'], rows, { fit: true });
}

function groupTasks(tasks: Task[], alsoBy?: (task: Task) => string): Group[] {
  const groups = new Map<string, Group>();
  for (const task of tasks) {
    const key = JSON.stringify([task.status, task.reason, alsoBy?.(task)]);
    if (!groups.get(key)?.push(task)) groups.set(key, [task]);
  }
  const isHappy = ([{ status }]: Group): number => Number(status === 'completed');
  return [...groups.values()].sort((a, b) => isHappy(b) - isHappy(a) || b.length - a.length);
}

export function formatOutcome(stream: NodeJS.WriteStream, run: Run): string {
  const time = run.finishedAt
    ? ` in ${formatDuration(Date.parse(run.finishedAt) - Date.parse(run.createdAt))}`
    : '';
  const status = paint(stream, styleOf(run.status), run.status);
  const servers = lastAttempts(run.tasks).length;
  const rest =
    servers > 0
      ? `${plural(servers, 'server')}: ${describeCounts(run.counts)}.`
      : printable(run.reason ?? '');
  return `Run ${run.id}: ${status}${time}. ${rest}`.trimEnd();
}

export function formatSteps(stream: NodeJS.WriteStream, steps: Step[] = []): string {
  const rows = steps.map(({ name, status, runId, reason }): Cell[] => [
    name,
    { text: status, style: styleOf(status) },
    runId ?? '-',
    reason ?? '',
  ]);
  return rows.length > 0 ? formatTable(stream, ['STEP', 'STATUS', 'RUN', 'REASON'], rows) : '';
}

export function formatTasks(stream: NodeJS.WriteStream, tasks: Task[]): string {
  const maybe = (value: number | null, format: (value: number) => string): string =>
    value === null ? '-' : format(value);
  const rows = tasks.map((task): Cell[] => [
    task.attempt > 1 || task.retried ? `${task.server} (attempt ${task.attempt})` : task.server,
    { text: task.status, style: styleOf(task.status) },
    task.signal ?? maybe(task.exitCode, String),
    maybe(task.durationMs, formatDuration),
    maybe(task.cpuMs, formatDuration),
    maybe(task.peakMemoryBytes, formatSize),
    formatSize(task.outputBytes) + (task.droppedBytes > 0 ? ' (cut)' : ''),
    task.reason ?? '',
  ]);
  if (rows.length === 0) return '';
  return formatTable(stream, ['SERVER', 'STATUS', 'EXIT', 'TIME', 'CPU', 'MEMORY', 'OUTPUT', 'REASON'], rows);
}

function plainLine(group: Group): string {
  const [{ status, reason }] = group;
  const names = group.map(({ server }) => server).join(', ');
  return `${status} (${group.length}): ${names}${reason ? `. ${printable(reason)}` : ''}\n`;
}

function listNames(group: Group): string {
  const names = group.map(({ server }) => server);
  if (names.length <= NAMES_SHOWN + 1) return names.join(', ');
  return `${names.slice(0, NAMES_SHOWN).join(', ')} and ${names.length - NAMES_SHOWN} more`;
}
