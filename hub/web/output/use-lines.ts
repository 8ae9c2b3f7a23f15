import { useEffect, useState } from 'react';
import type { Task } from '../../../shared/api/runs.ts';
import type { Level } from '../../../shared/output/levels.ts';
import { live } from '../client/live.ts';
import { useStore } from '../client/store.ts';
import { LineSource, type Lines } from './line-source.ts';

/** For as long as it is the same task. */
export function useLines(task: Task, level: Level | undefined): Lines & { source: LineSource } {
  const [current, setCurrent] = useState(() => ({ level, source: new LineSource(task, level, undefined) }));
  const { source } = current;
  if (current.level !== level)
    setCurrent({ level, source: new LineSource(task, level, source.state.value.outline) });
  const isLive = useStore(live.state) === 'live';
  useEffect(() => source.pump.start(), [source]);
  useEffect(() => source.grewTo(task.outputBytes), [source, task.outputBytes]);
  // What failed while the hub was away is tried again.
  useEffect(() => {
    if (isLive) source.pump.wake();
  }, [source, isLive]);
  return { ...useStore(source.state), source };
}
