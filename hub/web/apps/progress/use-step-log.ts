import { useEffect, useState } from 'react';
import type { Task } from '../../../../shared/api/runs.ts';
import { LINE_LIMITS } from '../../../../shared/output/line-limits.ts';
import { isFinal } from '../../../../shared/statuses.ts';
import { live } from '../../client/live.ts';
import { Store, useStore } from '../../client/store.ts';
import { askLines, askOutline } from '../../output/ask.ts';
import { Pump } from '../../output/pump.ts';
import { EMPTY_LOG, type StepLog, withLines } from './step-log.ts';

const PAUSE_MS = 50;

interface Read {
  log: StepLog;
  error?: Error | undefined;
}

/** Reads each line of a task's output once, as it arrives. */
class StepReader {
  readonly state = new Store<Read>({ log: EMPTY_LOG });
  readonly pump = new Pump(
    (signal) => this.step(signal),
    (error) => this.state.set({ ...this.state.value, error }),
    PAUSE_MS,
  );
  private task: Task | undefined;

  follow(task: Task | undefined): void {
    this.task = task;
    this.pump.wake();
  }

  private async step(signal: AbortSignal): Promise<boolean> {
    const { task } = this;
    if (!task?.outputBytes) return false;
    const outline = await askOutline(task, signal);
    // While the task runs, an unfinished line can grow and get another number.
    const ready = outline.lines - (isFinal(task.status) && outline.complete ? 0 : outline.unfinished);
    const { log } = this.state.value;
    const last = Math.min(ready, log.read + LINE_LIMITS.linesPerPage);
    const page =
      last > log.read ? await askLines(task, [[log.read + 1, last]], undefined, signal) : undefined;
    const items = page?.items ?? [];
    this.state.set({ log: withLines(log, items) });
    return !outline.complete || (items.length > 0 && log.read + items.length < ready);
  }
}

/** For as long as it is the same task, which comes from useRun. */
export function useStepLog(task: Task | undefined): Read & { retry(): void } {
  const [reader] = useState(() => new StepReader());
  const isLive = useStore(live.state) === 'live';
  useEffect(() => reader.pump.start(), [reader]);
  useEffect(() => reader.follow(task), [reader, task]);
  // What failed while the hub was away is tried again.
  useEffect(() => {
    if (isLive) reader.pump.wake();
  }, [reader, isLive]);
  return { ...useStore(reader.state), retry: () => reader.pump.wake() };
}
