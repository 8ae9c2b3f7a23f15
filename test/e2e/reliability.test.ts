import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { sharedFleet, test } from '../support/fixtures.ts';
import { until } from '../support/until.ts';

const shared = sharedFleet(async (fleet) => {
  await fleet.startHub(['--no-agent']);
  await Promise.all(['a', 'b'].map((name) => fleet.addAgent(name)));
});
const attemptsOf = ({ tasks }) => tasks.map(({ server, attempt, status }) => `${server}${attempt} ${status}`);
const untilTask = (fleet, run, isIt) => until(async () => (await fleet.show(run)).tasks.some(isIt));

describe.concurrent('retries', () => {
  test('are made on the server that failed, later each time, and the last one counts', async () => {
    const script =
      'echo try $DROVER_ATTEMPT_NUMBER; [ $DROVER_SERVER_NAME = a ] || [ $DROVER_ATTEMPT_NUMBER = 3 ]';
    await shared.apply({
      name: 'flaky',
      on: 'all',
      batch: 1,
      maxFailures: 0,
      script,
      retry: { count: 5, delay: '500ms', backoff: 3 },
    });
    const { code, stdout } = await shared.cli(['run', 'flaky', '--json']);
    const run = await shared.show(JSON.parse(stdout));
    expect([code, run.status, run.counts.completed, run.counts.failed]).toEqual([0, 'completed', 2, 0]);
    expect(attemptsOf(run)).toEqual(['a1 completed', 'b1 failed', 'b2 failed', 'b3 completed']);
    const pauseBefore = (index) =>
      Date.parse(run.tasks[index].startedAt) - Date.parse(run.tasks[index - 1].finishedAt);
    expect(pauseBefore(2)).toBeGreaterThanOrEqual(500);
    expect(pauseBefore(3)).toBeGreaterThanOrEqual(1500);
    expect((await shared.cli(['logs', run.id, '--server', 'b'])).stdout).toBe('try 1\ntry 2\ntry 3\n');
  });

  test('end with their count or their window, and the job keeps score', async () => {
    const job = { name: 'doomed', on: 'a', script: 'exit $CODE', params: [{ name: 'CODE', default: 3 }] };
    await shared.apply({ ...job, retry: { count: 1, delay: 0 } });
    expect((await shared.cli(['run', 'doomed'])).code).toBe(3);
    await shared.apply({
      ...job,
      script: `sleep 1; ${job.script}`,
      retry: { count: 9, delay: '500ms', window: '1s' },
    });
    const late = await shared.run({ job: 'doomed' });
    expect([attemptsOf(late), late.reason]).toEqual([
      ['a1 failed'],
      expect.stringContaining('retry window of 1s'),
    ]);
    expect(await shared.api('/jobs/doomed')).toMatchObject({
      consecutiveFailures: 2,
      lastSuccessAt: null,
      lastFailureAt: late.finishedAt,
    });
    const good = await shared.run({ job: 'doomed', params: { CODE: 0 } });
    expect(await shared.api('/jobs/doomed')).toMatchObject({
      consecutiveFailures: 0,
      lastSuccessAt: good.finishedAt,
      lastFailureAt: late.finishedAt,
    });
  });

  test('that wait say so, and can be cancelled', async () => {
    await shared.apply({ name: 'patient', on: 'a', script: 'false', retry: { count: 1, delay: '30m' } });
    const run = await shared.submit({ job: 'patient' });
    await untilTask(shared, run, ({ reason }) => reason?.startsWith('Attempt 2 starts at'));
    expect((await shared.show(run)).status).toBe('running');
    await shared.cli(['runs', 'cancel', run.id]);
    expect(attemptsOf(await shared.ended(run))).toEqual(['a1 failed', 'a2 cancelled']);
  });

  test('outlive the hub, and never follow a task that may have done its work', async ({ fleet }) => {
    await fleet.startHub(['--no-agent']);
    const agent = await fleet.addAgent('a');
    const [log, hang] = [join(fleet.dir, 'log'), fleet.signal('hanging')];
    const script = `echo $DROVER_ATTEMPT_NUMBER >>${log}; [ $DROVER_ATTEMPT_NUMBER = 2 ] || exit 1; echo >${hang.path}; sleep 300`;
    await fleet.apply({ name: 'job', script, retry: { count: 5, delay: '2s' } });
    const run = await fleet.submit({ job: 'job' });
    await untilTask(fleet, run, ({ attempt }) => attempt === 2);
    await fleet.hub.kill();
    await fleet.startHub();
    await hang.received();
    for (const pid of agent.keeperPids()) process.kill(pid, 'SIGKILL');
    expect(attemptsOf(await fleet.ended(run))).toEqual(['a1 failed', 'a2 lost']);
    expect(readFileSync(log, 'utf8')).toBe('1\n2\n');
  });
});

describe.concurrent('overlap', () => {
  /** Starts the job, and returns once it has ended on a and is held on b. */
  async function holdOnB(name, options) {
    const go = shared.signal(name);
    const script = `[ $DROVER_SERVER_NAME = a ] || ${go.awaited}`;
    await shared.apply({ name, on: 'all', script, ...options });
    const first = await shared.submit({ job: name });
    await untilTask(shared, first, ({ server, status }) => server === 'a' && status === 'completed');
    return { first, go };
  }

  test('skip leaves a record, and only where the earlier run is still going', async () => {
    const { first, go } = await holdOnB('skips', {});
    const second = await shared.run({ job: 'skips' });
    go.send();
    expect(attemptsOf(second)).toEqual(['a1 completed', 'b1 skipped']);
    expect(second.tasks[1].reason).toContain(first.id);
    await shared.ended(first);
    expect(attemptsOf(await shared.run({ job: 'skips' }))).toEqual(['a1 completed', 'b1 completed']);
  });

  test('a rollout is skipped whole', async () => {
    const { go } = await holdOnB('rolls', { batch: 1 });
    expect(await shared.run({ job: 'rolls' })).toMatchObject({ status: 'skipped', counts: { skipped: 2 } });
    go.send();
  });

  test('queue keeps the order, also past a run that was cancelled', async () => {
    const { first, go } = await holdOnB('queues', { overlap: 'queue' });
    const later = [];
    for (let count = 0; count < 3; count++) later.push(await shared.submit({ job: 'queues' }));
    await untilTask(shared, later[2], ({ server, status }) => server === 'a' && status === 'completed');
    await shared.api(`/runs/${later[1].id}/cancel`, { method: 'POST' });
    expect((await shared.show(later[2])).tasks[1]).toMatchObject({
      status: 'queued',
      reason: expect.stringContaining('earlier run'),
    });
    go.send();
    const onB = (await Promise.all([first, later[0], later[2]].map((run) => shared.ended(run)))).map(
      ({ tasks }) => tasks[1],
    );
    const times = onB.flatMap(({ startedAt, finishedAt }) => [startedAt, finishedAt]);
    expect([onB.map(({ status }) => status), times]).toEqual([Array(3).fill('completed'), times.toSorted()]);
  });

  test('allow runs both at once', async () => {
    const { go } = await holdOnB('allows', { overlap: 'allow' });
    await untilTask(
      shared,
      await shared.submit({ job: 'allows' }),
      ({ server, startedAt }) => server === 'b' && startedAt,
    );
    go.send();
  });
});
