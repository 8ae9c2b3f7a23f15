/** When a channel is told that servers are away or back, as a pure function of the time. */
import { MINUTE } from '../../../shared/units.ts';

/** The servers of one outage are found gone, and come back, over about this long. */
const GATHER_MS = MINUTE;
/** After the hub's own absence, agents get at least this long to find it again. */
const FIND_HUB_MS = MINUTE;

export interface Watched {
  id: string;
  name: string;
  isOnline: boolean;
  /** When it came or went. */
  since: number;
  /** The channel has been told that it is offline. */
  isReported: boolean;
}

export interface Verdict {
  gone: Watched[];
  back: Watched[];
  /** When the answer changes by itself. */
  nextAt: number;
}

export function judgeOutages(
  servers: Watched[],
  graceMs: number,
  hubStartedAt: number,
  now: number,
): Verdict {
  const gatherMs = Math.min(graceMs, GATHER_MS);
  const dueAt = ({ since }: Watched): number =>
    since + (since === hubStartedAt ? Math.max(graceMs, FIND_HUB_MS) : graceMs);

  // The first that is due waits for those that left just after it.
  const away = servers.filter(({ isOnline, isReported }) => !isOnline && !isReported);
  const firstDueAt = earliest(away.map(dueAt));
  const goneAt = away
    .map(dueAt)
    .reduce((last, at) => (at <= firstDueAt + gatherMs ? Math.max(last, at) : last), firstDueAt);

  // The first that is back waits for the others, if there are any.
  const returned = servers.filter(({ isOnline, isReported }) => isOnline && isReported);
  const areSomeAway = servers.some(({ isOnline, isReported }) => !isOnline && isReported);
  const backAt = earliest(returned.map(({ since }) => since)) + (areSomeAway ? gatherMs : 0);

  const gone = goneAt <= now ? away.filter((server) => dueAt(server) <= now) : [];
  const back = backAt <= now ? returned : [];
  return { gone, back, nextAt: gone.length + back.length > 0 ? now : Math.min(goneAt, backAt) };
}

function earliest(times: number[]): number {
  return times.reduce((first, time) => Math.min(first, time), Infinity);
}
