import {
  Ban,
  CircleCheck,
  CircleDashed,
  CircleHelp,
  CircleX,
  LoaderCircle,
  type LucideIcon,
  SkipForward,
  TimerOff,
  Unplug,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { describeCounts, STATUSES, type Status } from '../../../shared/statuses.ts';
import css from './badges.module.css';

export type Tone = 'plain' | 'good' | 'bad' | 'warn' | 'busy';

/** Each has a shape as well as a colour. */
export const STATUS_LOOKS: Record<Status, { tone: Tone; icon: LucideIcon }> = {
  queued: { tone: 'plain', icon: CircleDashed },
  running: { tone: 'busy', icon: LoaderCircle },
  completed: { tone: 'good', icon: CircleCheck },
  failed: { tone: 'bad', icon: CircleX },
  timeout: { tone: 'bad', icon: TimerOff },
  cancelled: { tone: 'plain', icon: Ban },
  skipped: { tone: 'plain', icon: SkipForward },
  unreachable: { tone: 'warn', icon: Unplug },
  lost: { tone: 'warn', icon: CircleHelp },
};

export function Badge({ tone = 'plain', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <span className={css.badge} data-tone={tone}>
      {children}
    </span>
  );
}

/** `isBare` shows only its icon. */
export function StatusBadge({ status, isBare }: { status: Status; isBare?: boolean }): ReactNode {
  const { tone, icon: Icon } = STATUS_LOOKS[status];
  return (
    <span className={isBare ? css.bare : css.badge} data-tone={tone} title={isBare ? status : undefined}>
      <Icon className={status === 'running' ? css.turning : undefined} />
      <span className={isBare ? 'unseen' : undefined}>{status}</span>
    </span>
  );
}

export function Dot({ tone, children }: { tone: Tone; children: ReactNode }): ReactNode {
  return (
    <span className={css.dot} data-tone={tone}>
      {children}
    </span>
  );
}

/** Tags, or a server's labels. */
export function Labels({ of }: { of: string[] | Record<string, string> }): ReactNode {
  const texts = Array.isArray(of) ? of : Object.entries(of).map(([key, value]) => `${key}=${value}`);
  return (
    <span className={css.labels}>
      {texts.map((text) => (
        <code key={text}>{text}</code>
      ))}
    </span>
  );
}

/** How a run's servers stand, as one bar. */
export function CountsBar({ counts }: { counts: Partial<Record<Status, number>> }): ReactNode {
  const words = describeCounts(counts) || 'No servers';
  const order: Status[] = [...STATUSES.slice(2), 'running', 'queued'];
  return (
    <span className={css.bar} role="img" aria-label={words} title={words}>
      {order.map(
        (status) =>
          !!counts[status] && (
            <i key={status} data-tone={STATUS_LOOKS[status].tone} style={{ flexGrow: counts[status] }} />
          ),
      )}
    </span>
  );
}

/** `share` is from 0 to 1. */
export function Meter({
  share,
  label,
  tone = 'busy',
}: {
  share: number;
  label: string;
  tone?: Tone;
}): ReactNode {
  return (
    <span className={css.bar} role="img" aria-label={`${label}: ${Math.round(share * 100)}%`}>
      <i data-tone={tone} style={{ width: `${Math.min(1, share) * 100}%` }} />
    </span>
  );
}
