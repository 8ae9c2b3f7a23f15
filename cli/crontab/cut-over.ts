// Hands one server's lines from cron to the hub. cron stops first, so an interruption can lose a slot but never
// repeat one:
//
// 1. The jobs are saved, disabled.
// 2. The lines are commented out in the middle of a minute. cron has run that minute, and will not run the next.
// 3. The schedules are enabled once the hub's clock has reached that minute too.
import { setTimeout as sleep } from 'node:timers/promises';
import type { WrittenJob } from '../../shared/api/job-definition.ts';
import { parseTimetable } from '../../shared/cron/timetable.ts';
import { errorMessage } from '../../shared/errors.ts';
import { MINUTE } from '../../shared/units.ts';
import { HubRefusal } from '../client/hub-client.ts';
import type { Findings } from './findings.ts';
import { formatMarker, type Marker } from './marker.ts';
import { hubTime } from './remote.ts';
import { commentIn, commentOut, type Edit, NotRewritten, type Rewriting } from './rewrite.ts';
import { applyLines, isEnabled, listJobs, type Project, type SavedLine } from './save.ts';
import type { Survey } from './survey.ts';

/** Longer than a cut-over may take, with the greatest difference of clocks that it accepts. */
const NEAR = 5 * MINUTE;
const REPEAT = 'Its jobs may be running nowhere. Run the same command again to finish.';

export interface CutOver {
  server: string;
  /** The folder on the server that holds the crontabs as they were. */
  backup?: string | undefined;
  error?: string;
}

/** The line is commented out, and its job has not been touched since. */
export function wasInterrupted({ marker, version, job }: SavedLine): boolean {
  return marker?.version === version && !isEnabled(job);
}

/** Updates the lines whose jobs it enables. Gives nothing if there was nothing to do. */
export async function cutOver(
  target: Project & { root: string },
  survey: Survey,
  lines: SavedLine[],
  findings: Findings,
): Promise<CutOver | undefined> {
  const { server } = survey;
  const active = lines.filter(({ marker }) => !marker);
  const waiting = lines.filter((line) => (line.marker ? wasInterrupted(line) : !isEnabled(line.job)));
  if (active.length + waiting.length === 0) return undefined;
  const edits = editsFor(survey, active, target.project);
  try {
    const now = await hubTime(target.hub);
    const isCareful = active.some((line) => firstSlot(line, now - NEAR) < now + NEAR);
    const rewriting = { ...target, on: server, isCareful };
    const rewritten = edits.length > 0 ? await commentOut(rewriting, edits) : undefined;
    const stoppedAt = ({ marker, file }: SavedLine): number =>
      (marker ? survey.crontabs.find((crontab) => crontab.file === file)?.changedAt : rewritten?.at) ?? now;

    const lastMinute = Math.floor(Math.max(0, ...waiting.map(stoppedAt)) / MINUTE) * MINUTE;
    await sleep(Math.min(NEAR, Math.max(0, lastMinute - (await hubTime(target.hub)))));
    await enable(target, waiting).catch(async (error) => {
      if (edits.length === 0 || !(await isStillDisabled(error, target, waiting))) throw error;
      await takeBack(error, rewriting, edits);
    });
    for (const line of active) line.marker = markerOf(line, target.project);
    reportLost(waiting, stoppedAt, await hubTime(target.hub), findings);
    return { server, backup: rewritten?.backup };
  } catch (error) {
    const outcome = error instanceof NotRewritten ? 'Its crontabs are as they were.' : REPEAT;
    return { server, error: `${errorMessage(error).replace(/\.?$/, '.')} ${outcome}` };
  }
}

function markerOf({ job, version }: SavedLine, project: string): Marker {
  return { project, job: job.name, version };
}

function editsFor({ crontabs }: Survey, lines: SavedLine[], project: string): Edit[] {
  return crontabs.flatMap(({ file, bytes }) => {
    const own = lines.filter((line) => line.file === file);
    const markers = new Map(own.map((line) => [line.line, formatMarker(markerOf(line, project))]));
    return own.length > 0 ? [{ file, bytes, markers }] : [];
  });
}

async function enable(target: Project, lines: SavedLine[]): Promise<void> {
  if (lines.length === 0) return;
  const enabled = lines.map((line) => {
    const schedules = line.job.schedules?.map((schedule) => ({ ...schedule, enabled: true }));
    return { ...line, job: { ...line.job, schedules } };
  });
  const { jobs } = await applyLines(target, enabled);
  for (const [index, line] of lines.entries())
    Object.assign(line, { job: enabled[index]?.job, version: jobs[index]?.version });
}

/** cron may resume only if that is certain. An answer may have been lost, or someone else may have been quicker. */
async function isStillDisabled(error: unknown, target: Project, lines: SavedLine[]): Promise<boolean> {
  if (!(error instanceof HubRefusal)) return false;
  const jobs = await listJobs(target);
  return !lines.some(({ job }) => isEnabled((jobs.get(job.name)?.definition ?? {}) as WrittenJob));
}

async function takeBack(error: Error, rewriting: Rewriting, edits: Edit[]): Promise<never> {
  await commentIn({ ...rewriting, isCareful: false }, edits).catch((second) => {
    throw new Error(`${error.message} The lines could not be given back to cron: ${errorMessage(second)}`);
  });
  throw new NotRewritten(error.message);
}

function firstSlot({ cron, timezone }: SavedLine, after: number): number {
  return parseTimetable(cron, timezone).next(after) ?? Infinity;
}

function reportLost(
  lines: SavedLine[],
  stoppedAt: (line: SavedLine) => number,
  enabledAt: number,
  findings: Findings,
): void {
  for (const line of lines) {
    const slot = firstSlot(line, stoppedAt(line));
    if (slot > enabledAt) continue;
    const since = new Date(slot).toISOString();
    findings.warn(
      line,
      `It ran nowhere from ${since} until now. To make up for it: drover run ${line.job.name}`,
    );
  }
}
