/** The life of an install, as pure functions. Its changes form a stack, and `depth` is how many are on the server. */
import type { ActionKind, ChangeKind, Install, Verb } from '../../shared/api/installs.ts';
import { FAILED_CLEANLY } from '../../shared/catalog/operations.ts';
import type { Status } from '../../shared/statuses.ts';
import type { ActionRow, InstallRow } from '../db/install-tables.ts';
import { INSTALL_LIMITS } from './limits.ts';

export type Situation = Pick<InstallRow, 'standing' | 'depth' | 'oldest' | 'retryAt' | 'hasData'>;

export interface Attempt {
  kind: ActionKind;
  /** Of its change. */
  position: number;
  isRepeat: boolean;
  /** What it has done is to stay if it fails. */
  keeps: boolean;
  volumes: boolean;
  resends: number;
  isCancelled: boolean;
}

export interface Ending {
  status: Status;
  exitCode: number | null;
  hasStarted: boolean;
  /** It got as far as the step in which an app can make data. */
  mayHaveInstalled: boolean;
  /** Nobody has seen all its processes end. */
  mayBeAlive: boolean;
}

export interface Verdict {
  /** `clean`: it failed, and undid its whole change. `partial`: nobody knows how far it got. */
  outcome: 'done' | 'untouched' | 'clean' | 'partial';
  next?: 'resend' | 'rollback';
}

type Case = Attempt & Ending & { isApply: boolean; isHalfApplied: boolean };

/** The first that fits decides. */
const RULES: [when: (it: Case) => boolean, then: Verdict][] = [
  [(it) => it.status === 'completed', { outcome: 'done' }],
  [
    (it) => !it.hasStarted && it.status === 'cancelled' && it.isApply && it.isHalfApplied && !it.keeps,
    { outcome: 'untouched', next: 'rollback' },
  ],
  [(it) => !it.hasStarted, { outcome: 'untouched' }],
  [(it) => it.isApply && it.status === 'failed' && it.exitCode === FAILED_CLEANLY, { outcome: 'clean' }],
  [(it) => it.mayBeAlive, { outcome: 'partial' }],
  [
    (it) => it.status === 'lost' && !it.isCancelled && it.resends < INSTALL_LIMITS.resends,
    { outcome: 'partial', next: 'resend' },
  ],
  // A task that is stopped has no time to undo anything. One that has failed has tried to.
  [(it) => it.isApply && !it.keeps && it.status !== 'failed', { outcome: 'partial', next: 'rollback' }],
];

export const NOTHING_THERE: Situation = {
  standing: 'absent',
  depth: 0,
  oldest: 1,
  retryAt: null,
  hasData: 0,
};

export function isApply(kind: ActionKind): kind is ChangeKind {
  return kind !== 'rollback' && kind !== 'uninstall';
}

export function judge(before: Situation, attempt: Attempt, ending: Ending): Verdict {
  const isHalfApplied = before.standing === 'half-applied';
  const it = { ...attempt, ...ending, isApply: isApply(attempt.kind), isHalfApplied };
  return RULES.find(([when]) => when(it))?.[1] ?? { outcome: 'partial' };
}

export function after(before: Situation, attempt: Attempt, ending: Ending, { outcome }: Verdict): Situation {
  const { standing, depth, oldest, retryAt, hasData } = before;
  const same = { standing, depth, oldest, retryAt, hasData };
  if (outcome === 'untouched') return same;
  const { kind, position } = attempt;
  const below = { standing: position > 1 ? 'whole' : 'absent', depth: position - 1 } as const;

  if (kind === 'uninstall') {
    if (outcome === 'done') return { ...NOTHING_THERE, hasData: attempt.volumes ? 0 : hasData };
    return { ...same, standing: 'half-removed', retryAt: null };
  }
  if (kind === 'rollback') {
    // A change that was to go on top of this one has lost its footing.
    const rest = { ...same, retryAt: retryAt === position ? retryAt : null };
    return outcome === 'done' ? { ...rest, ...below } : { ...rest, standing: 'half-rolled-back' };
  }
  const tried = { ...same, hasData: outcome === 'done' || ending.mayHaveInstalled ? 1 : hasData } as const;
  if (outcome === 'clean') return { ...tried, ...below };
  if (outcome === 'partial') return { ...tried, standing: 'half-applied', depth: position };
  // A repeat becomes a part of the change before it, so that a rollback always goes back to something else.
  if (attempt.isRepeat) return { ...tried, ...below, retryAt: null };
  const kept = Math.max(oldest, position - INSTALL_LIMITS.changes + 1);
  return { ...tried, standing: 'whole', depth: position, oldest: kept, retryAt: null };
}

type Last = Pick<ActionRow, 'isOpen' | 'isAutomatic' | 'status'>;

/** An action that is only presumed lost is still open, but nobody should wait for it. */
export function stateOf({ standing }: Situation, last: Pick<Last, 'isOpen' | 'status'>): Install['state'] {
  if (last.isOpen) return last.status === 'lost' ? 'failed' : 'working';
  if (standing === 'absent') return 'removed';
  return standing === 'whole' ? 'installed' : 'failed';
}

/** Why the verb is not allowed now, as a clause whose subject is the app. */
export function whyNot(verb: Verb, situation: Situation, last: Last): string | undefined {
  const { standing, depth, oldest, retryAt, hasData } = situation;
  if (verb === 'cancel') {
    if (!last.isOpen) return 'has nothing under way';
    return last.isAutomatic ? 'is being rolled back, which is what a cancel does' : undefined;
  }
  if (last.isOpen) return whyBusy(last);
  if (verb === 'uninstall')
    return standing === 'absent' && !hasData ? 'has nothing left to remove' : undefined;
  if (standing === 'half-removed') return 'is partly removed. Uninstall it again';
  if (verb === 'rollback') {
    if (standing === 'absent') return 'is not installed';
    const isLastKept = depth > 1 && depth <= oldest;
    return isLastKept
      ? `is at the oldest of the ${INSTALL_LIMITS.changes} changes that were kept`
      : undefined;
  }
  if (standing === 'half-rolled-back') return 'is partly rolled back. Roll it back again, or uninstall it';
  if (verb === 'retry') return retryAt === null ? 'has no failed change to retry' : undefined;
  if (standing === 'absent') return 'is not installed';
  return standing === 'whole' ? undefined : 'has a part of a failed change. Retry that, or roll it back';
}

export function whyBusy({ status }: Pick<Last, 'status'>): string {
  return status === 'lost'
    ? 'has a task that may still be running, on a server that is offline. Wait for the server, or forget the app'
    : 'is being worked on. Wait, or cancel that';
}
