import type { ReactNode } from 'react';
import { DAY, formatDuration, HOUR, MINUTE, SECOND } from '../../../shared/units.ts';
import { Store, useStore } from '../client/store.ts';

const now = new Store(Date.now());
setInterval(() => now.set(Date.now()), SECOND);

const EXACT = new Intl.DateTimeFormat(undefined, {
  dateStyle: 'medium',
  timeStyle: 'long',
  hourCycle: 'h23',
});
const SHORT = new Intl.DateTimeFormat(undefined, {
  dateStyle: 'medium',
  timeStyle: 'short',
  hourCycle: 'h23',
});
const UNITS = [
  [DAY, 'd'],
  [HOUR, 'h'],
  [MINUTE, 'm'],
  [SECOND, 's'],
] as const;

/** The time, once a second. */
export function useNow(): number {
  useStore(now);
  return Date.now();
}

function Stamped({ at, children }: { at: string; children: string }): ReactNode {
  return (
    <time dateTime={at} title={EXACT.format(new Date(at))}>
      {children}
    </time>
  );
}

/** `5m ago`. */
export function Ago({ at, otherwise = 'never' }: { at: string | null; otherwise?: string }): ReactNode {
  const present = useNow();
  if (!at) return <span className="soft">{otherwise}</span>;
  const age = present - Date.parse(at);
  const unit = UNITS.find(([size]) => age >= size);
  return <Stamped at={at}>{unit ? `${Math.floor(age / unit[0])}${unit[1]} ago` : 'just now'}</Stamped>;
}

/** `in 4m20s`. */
export function Countdown({ to }: { to: string }): ReactNode {
  const left = Math.ceil((Date.parse(to) - useNow()) / SECOND) * SECOND;
  return <Stamped at={to}>{left > 0 ? `in ${formatDuration(left)}` : 'now'}</Stamped>;
}

/** The date and time, in the browser's zone. */
export function When({ at }: { at: string }): ReactNode {
  return <Stamped at={at}>{SHORT.format(new Date(at))}</Stamped>;
}

/** How long a run or task took, or has taken so far. */
export function Took({
  of: { startedAt, finishedAt },
}: {
  of: { startedAt: string | null; finishedAt: string | null };
}): ReactNode {
  if (!startedAt) return null;
  if (!finishedAt) return <Elapsed since={startedAt} />;
  return formatDuration(Math.max(0, Date.parse(finishedAt) - Date.parse(startedAt)));
}

function Elapsed({ since }: { since: string }): ReactNode {
  const seconds = Math.floor((useNow() - Date.parse(since)) / SECOND);
  return seconds > 0 ? formatDuration(seconds * SECOND) : '0s';
}
