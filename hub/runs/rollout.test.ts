import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FAILURES, isFinal } from '../../shared/statuses.ts';
import { offlineDeadline } from './deadlines.ts';
import { pickNext } from './fair-queue.ts';
import { batchSize, nextStep, noCounts, resolveShare, runStatus } from './rollout.ts';

const count = (tasks) =>
  tasks.reduce((counts, { status }) => Object.assign(counts, { [status]: counts[status] + 1 }), noCounts());

test('a rollout keeps its window and its failure budget, and always ends', () => {
  const scenario = fc.record({
    outcomes: fc.array(fc.constantFrom('completed', 'completed', 'completed', ...FAILURES), {
      minLength: 1,
      maxLength: 30,
    }),
    batch: fc.integer({ min: 1, max: 8 }),
    maxFailures: fc.option(fc.nat(4)),
    cancelAt: fc.option(fc.nat(60), { freq: 2 }),
    choices: fc.infiniteStream(fc.nat()),
  });
  fc.assert(
    fc.property(scenario, ({ outcomes, batch, maxFailures, cancelAt, choices }) => {
      const tasks = outcomes.map((outcome) => ({ outcome, status: 'queued', isAdmitted: false }));
      const isOverBudget = () =>
        maxFailures !== null && tasks.filter((t) => FAILURES.includes(t.status)).length > maxFailures;
      for (let tick = 0; tasks.some(({ status }) => !isFinal(status)); tick++) {
        const isCancelled = cancelAt !== null && tick >= cancelAt;
        const queued = tasks.filter(({ status }) => status === 'queued');
        const held = queued.filter(({ isAdmitted }) => !isAdmitted);
        const step = nextStep({ counts: count(tasks), held: held.length, batch, maxFailures, isCancelled });
        if ('endQueued' in step) for (const task of queued) task.status = step.endQueued.status;
        else for (const task of held.slice(0, step.admit)) task.isAdmitted = true;

        const open = tasks.filter(({ status }) => !isFinal(status));
        const inWindow = open.filter(({ isAdmitted }) => isAdmitted);
        expect(inWindow.length).toBe(Math.min(batch, open.length));
        expect(isFinal(runStatus(count(tasks)))).toBe(open.length === 0);
        const moving = inWindow[choices.next().value % inWindow.length];
        if (moving?.status === 'queued') expect(isOverBudget() || isCancelled).toBe(false);
        if (moving) moving.status = moving.status === 'queued' ? 'running' : moving.outcome;
      }
      if (count(tasks).skipped > 0) expect(isOverBudget()).toBe(true);
      expect(runStatus(count(tasks)) === 'completed').toBe(
        tasks.every(({ status }) => status === 'completed'),
      );
    }),
  );
});

test('a percentage rounds down, but a batch has at least one server', () => {
  expect([batchSize('25%', 10), batchSize('1%', 3), batchSize('9', 3), batchSize(undefined, 7)]).toEqual([
    2, 1, 3, 7,
  ]);
  expect(resolveShare('10%', 9)).toBe(0);
});

test.each([
  [{ timeout: 1 }, 'timeout'],
  [{ timeout: 1, completed: 1 }, 'failed'],
  [{ unreachable: 1, skipped: 2 }, 'unreachable'],
  [{ lost: 1, failed: 1 }, 'failed'],
  [{ completed: 2, skipped: 1 }, 'completed'],
  [{ skipped: 2 }, 'skipped'],
  [{ completed: 1, cancelled: 1 }, 'cancelled'],
  [{ queued: 2 }, 'queued'],
  [{ queued: 1, completed: 1 }, 'running'],
])('a run with %j is %s', (counts, status) => expect(runStatus({ ...noCounts(), ...counts })).toBe(status));

test("one caller's backlog does not shut out another, and each is served in order", () => {
  const waiting = ['a1', 'a2', 'a3', 'b1', 'b2'].map((id, admittedAt) => ({
    id,
    createdBy: id[0],
    admittedAt,
  }));
  const picked = (runningBy, places) => pickNext(waiting.toReversed(), runningBy, places).map(({ id }) => id);
  expect(picked([], 4)).toEqual(['a1', 'b1', 'a2', 'b2']);
  expect(picked(['a', 'a'], 3)).toEqual(['b1', 'b2', 'a1']);
  expect(picked([], -1)).toEqual([]);
});

test('agents get time to come back after a restart of the hub, however short the wait of a run', () => {
  const task = { offlineTimeoutMs: 1000, triggeredBy: 'manual', attempt: 1 };
  expect(offlineDeadline({ ...task, createdAt: 0 }, 5000, 5000)).toBe(35_000);
  expect(offlineDeadline({ ...task, createdAt: 6000, triggeredBy: 'schedule' }, 5000, 5000)).toBe(35_000);
  expect(offlineDeadline({ ...task, createdAt: 6000 }, 5000, 5000)).toBe(7000);
});
