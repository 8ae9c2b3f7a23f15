import fc from 'fast-check';
import { expect, test } from 'vitest';
import { VERBS } from '../../shared/api/installs.ts';
import { FAILED_CLEANLY } from '../../shared/catalog/operations.ts';
import { INSTALL_LIMITS } from './limits.ts';
import { after, isApply, judge, NOTHING_THERE, stateOf, whyNot } from './rules.ts';

const IDLE = { isOpen: 0, isAutomatic: 0, status: 'failed' };
const ATTEMPT = {
  kind: 'install',
  position: 1,
  isRepeat: false,
  keeps: false,
  volumes: false,
  resends: 0,
  isCancelled: false,
};
const ENDING = { exitCode: null, hasStarted: true, mayHaveInstalled: true, mayBeAlive: false };
const WHOLE = { standing: 'whole', depth: 2, hasData: 1 };
const UPGRADE = { ...WHOLE, kind: 'upgrade', position: 3, retryAt: 3 };
const ROLLBACK = { ...WHOLE, kind: 'rollback', position: 2 };
const UNINSTALL = { ...WHOLE, kind: 'uninstall', position: 2 };
const HALF = { standing: 'half-applied', depth: 1, retryAt: 1, hasData: 1 };
const CLEAN = { status: 'failed', exitCode: FAILED_CLEANLY };

function end(facts) {
  const all = { ...NOTHING_THERE, ...ATTEMPT, ...ENDING, ...facts };
  const verdict = judge(all, all, all);
  return { situation: after(all, all, all, verdict), next: verdict.next };
}

const allowed = (situation, last = IDLE) => VERBS.filter((verb) => !whyNot(verb, situation, last)).join(' ');

test.for([
  [
    'an install completes',
    { status: 'completed', retryAt: 1 },
    'installed 1',
    'rollback reconfigure upgrade uninstall',
  ],
  ['it fails cleanly', { ...CLEAN, retryAt: 1 }, 'removed 0', 'retry uninstall'],
  ['it fails in preflight', { ...CLEAN, retryAt: 1, mayHaveInstalled: false }, 'removed 0', 'retry'],
  ['it never starts', { status: 'unreachable', retryAt: 1, hasStarted: false }, 'removed 0', 'retry'],
  [
    'it fails, and some is kept',
    { status: 'failed', exitCode: 1, retryAt: 1 },
    'failed 1',
    'retry rollback uninstall',
  ],
  [
    'a retry never starts',
    { ...HALF, status: 'skipped', hasStarted: false },
    'failed 1',
    'retry rollback uninstall',
  ],
  [
    'an upgrade fails cleanly',
    { ...UPGRADE, ...CLEAN },
    'installed 2',
    'retry rollback reconfigure upgrade uninstall',
  ],
  [
    'a repeat completes',
    { ...UPGRADE, isRepeat: true, status: 'completed' },
    'installed 2',
    'rollback reconfigure upgrade uninstall',
  ],
  [
    'a rollback completes',
    { ...ROLLBACK, retryAt: 3, status: 'completed' },
    'installed 1',
    'rollback reconfigure upgrade uninstall',
  ],
  [
    'that of a failed change does',
    { ...HALF, kind: 'rollback', status: 'completed' },
    'removed 0',
    'retry uninstall',
  ],
  [
    'a rollback reaches the oldest',
    { ...ROLLBACK, depth: 4, position: 4, oldest: 3, status: 'completed' },
    'installed 3',
    'reconfigure upgrade uninstall',
  ],
  ['a rollback fails, with any code', { ...ROLLBACK, ...CLEAN }, 'failed 2', 'rollback uninstall'],
  ['an uninstall fails', { ...UNINSTALL, status: 'failed' }, 'failed 2', 'uninstall'],
  ['an uninstall completes', { ...UNINSTALL, status: 'completed' }, 'removed 0', 'uninstall'],
  ['one with the data does', { ...UNINSTALL, volumes: true, status: 'completed' }, 'removed 0', ''],
])('%s', ([, facts, state, verbs]) => {
  const { situation, next } = end(facts);
  expect([`${stateOf(situation, IDLE)} ${situation.depth}`, allowed(situation), next]).toEqual([
    state,
    verbs,
    undefined,
  ]);
});

test.for([
  [{ status: 'cancelled' }, 'rollback'],
  [{ status: 'timeout' }, 'rollback'],
  [{ status: 'timeout', keeps: true }, undefined],
  [{ status: 'cancelled', mayBeAlive: true }, undefined],
  [{ status: 'cancelled', hasStarted: false }, undefined],
  [{ ...HALF, status: 'cancelled', hasStarted: false }, 'rollback'],
  [{ ...HALF, status: 'cancelled', hasStarted: false, keeps: true }, undefined],
  [{ status: 'lost' }, 'resend'],
  [{ status: 'lost', resends: 1, keeps: true }, 'resend'],
  [{ status: 'lost', resends: 2 }, 'rollback'],
  [{ status: 'lost', isCancelled: true }, 'rollback'],
  [{ status: 'lost', mayBeAlive: true }, undefined],
  [{ ...UNINSTALL, status: 'lost' }, 'resend'],
  [{ ...ROLLBACK, status: 'lost', resends: 2 }, undefined],
  [{ ...ROLLBACK, status: 'timeout' }, undefined],
])('%j is followed by %s', ([facts, next]) => {
  expect(end(facts).next).toBe(next);
});

test('an open action allows only its cancel, and an automatic rollback not even that', () => {
  const situation = { ...NOTHING_THERE, ...WHOLE };
  const [running, lost] = ['running', 'lost'].map((status) => ({ ...IDLE, isOpen: 1, status }));
  expect([stateOf(situation, running), allowed(situation, running)]).toEqual(['working', 'cancel']);
  expect([stateOf(situation, lost), allowed(situation, lost)]).toEqual(['failed', 'cancel']);
  expect(allowed(situation, { ...running, isAutomatic: 1 })).toBe('');
});

test('whatever happens, the hub comes to rest, keeps what a rollback needs, and can remove what is there', () => {
  const ending = fc.record({
    status: fc.constantFrom(...Array(12).fill('completed'), 'failed', 'timeout', 'cancelled', 'lost', 'lost'),
    exitCode: fc.constantFrom(1, FAILED_CLEANLY),
    hasStarted: fc.boolean(),
    keeps: fc.boolean(),
  });
  const wish = fc.constantFrom(...Array(12).fill('upgrade'), 'retry', 'rollback', 'rollback', 'uninstall');
  const wishes = fc.array(wish, { maxLength: 150, size: 'max' });
  fc.assert(
    fc.property(wishes, fc.infiniteStream(ending), (verbs, endings) => {
      let situation = NOTHING_THERE;
      for (const verb of verbs) {
        if (whyNot(verb, situation, IDLE) && !(verb === 'upgrade' && situation.standing === 'absent'))
          continue;
        const position =
          { upgrade: situation.depth + 1, retry: situation.retryAt }[verb] ?? Math.max(situation.depth, 1);
        let attempt = { kind: verb === 'retry' ? 'upgrade' : verb, position, resends: 0 };
        if (isApply(attempt.kind)) situation = { ...situation, retryAt: position };
        for (let tasks = 1; attempt; tasks++) {
          expect(tasks).toBeLessThanOrEqual(2 * (1 + INSTALL_LIMITS.resends));
          const ended = end({ ...situation, ...attempt, ...endings.next().value });
          situation = ended.situation;
          attempt = {
            resend: { ...attempt, resends: attempt.resends + 1 },
            rollback: { kind: 'rollback', position, resends: 0 },
          }[ended.next];
        }
        const { standing, depth, oldest, retryAt } = situation;
        expect(Math.max(depth, 1)).toBeGreaterThanOrEqual(oldest);
        expect(depth - oldest).toBeLessThanOrEqual(INSTALL_LIMITS.changes);
        if (standing !== 'absent') expect(allowed(situation)).toContain('uninstall');
        if (!whyNot('retry', situation, IDLE))
          expect(retryAt).toBe(standing === 'half-applied' ? depth : depth + 1);
      }
    }),
    { numRuns: 40 },
  );
});
