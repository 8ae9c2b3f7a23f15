import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { sharedFleet, test } from '../support/fixtures.ts';
import { addPerson } from '../support/people.ts';

const shared = sharedFleet(async (fleet) => {
  await fleet.startHub(['--no-agent']);
  await Promise.all(['a', 'b'].map((name) => fleet.addAgent(name)));
  await fleet.apply({
    name: 'say',
    on: 'b',
    script: 'printf "%s\\n" "$TEXT"',
    params: [{ name: 'TEXT', required: true }],
  });
});
const statesOf = ({ steps }) => steps.map(({ name, status }) => `${name} ${status}`);
const runFlow = async (name, steps, more = {}, request = {}) => {
  await shared.apply({ name, on: 'a', steps, ...more });
  return shared.run({ job: name, ...request });
};
const outputOf = async (run, step) =>
  shared.output(await shared.show({ id: run.steps.find(({ name }) => name === step).runId }));
const refusalOf = (...jobs) =>
  shared.apply(...jobs).then(
    () => 'saved',
    ({ message }) => message,
  );

describe.concurrent('a workflow', () => {
  test('runs its steps in order, each on its own target, and passes values on as data', async () => {
    const hostile = `$(touch ${shared.dir}/pwned) "'; {{ steps.make.stdout }}\nsecond line`;
    await shared.apply({
      name: 'chain',
      on: 'a',
      params: [{ name: 'IN' }],
      steps: [
        { name: 'make', script: 'printf %s "$IN" >"$DROVER_OUTPUTS/value"; echo $DROVER_SERVER_NAME' },
        {
          job: 'say',
          params: {
            TEXT: '{{ steps.make.outputs.value }}|{{steps.make.stdout}}|{{ steps.make.exitCode }}|{{ .Id }}',
          },
        },
      ],
    });
    const { code, stdout } = await shared.cli(['run', 'chain', '-p', `IN=${hostile}`]);
    const [first, second] = hostile.split('\n');
    expect([code, stdout]).toEqual([0, `make@a: a\nsay@b: ${first}\nsay@b: ${second}|a|0|{{ .Id }}\n`]);
    expect(existsSync(join(shared.dir, 'pwned'))).toBe(false);
    const [run] = await shared.client.list('/runs', { job: 'chain' });
    expect((await shared.cli(['logs', run.id])).stdout).toBe(stdout);
  });

  test('runs steps side by side by their needs', async () => {
    const [left, right] = [shared.signal('left'), shared.signal('right')];
    const run = await runFlow('diamond', [
      { name: 'last', needs: ['left', 'right'], script: `cat ${left.path} ${right.path}` },
      { name: 'left', needs: [], script: `echo L >${left.path}; ${right.awaited}` },
      { name: 'right', needs: [], script: `echo R >${right.path}; ${left.awaited}` },
    ]);
    expect([run.status, await outputOf(run, 'last')]).toEqual(['completed', 'L\nR\n']);
  });

  test('carries on past a failure if told to, and else stops and can be resumed from there', async () => {
    const [log, mended] = [join(shared.dir, 'resume.log'), shared.signal('mended')];
    await shared.apply({
      name: 'inner',
      steps: [
        { name: 'once', script: `echo once >>${log}` },
        { name: 'breaks', script: `echo breaks >>${log}; [ -e ${mended.path} ]` },
      ],
    });
    const steps = [
      { name: 'first', script: `echo first | tee -a ${log}` },
      { job: 'inner' },
      { name: 'optional', script: 'exit 4', onFailure: 'continue' },
      { job: 'say', params: { TEXT: '{{ steps.first.stdout }} {{ steps.optional.status }}' } },
    ];
    const failed = await runFlow('resumable', steps);
    expect(statesOf(failed)).toEqual(['first completed', 'inner failed', 'optional skipped', 'say skipped']);
    expect(failed).toMatchObject({
      status: 'failed',
      reason: expect.stringMatching(/inner.*breaks.*code 1/),
    });
    expect(failed.steps.map(({ finishedAt }) => finishedAt !== null)).toEqual([true, true, false, false]);
    expect((await shared.cli(['runs', '--command', 'echo breaks'])).stdout).toContain('inner / breaks');
    expect(JSON.stringify((await shared.api('/overview')).attention.failedCommands)).not.toContain('breaks');

    await shared.apply({ name: 'inner', steps: [{ script: `echo changed >>${log}` }] });
    mended.send();
    const { code, stdout, stderr } = await shared.cli(['runs', 'resume', failed.id]);
    expect([code, stdout]).toEqual([0, 'say@b: first failed\n']);
    expect(stderr).toContain('It carried on after optional (failed)');
    expect(readFileSync(log, 'utf8'), 'at the versions that it began with').toBe(
      'first\nonce\nbreaks\nbreaks\n',
    );
  });

  test('fails a step whose value is missing, unclear or not valid', async () => {
    const take = (name, field) => ({
      name,
      job: 'say',
      needs: ['each'],
      onFailure: 'continue',
      params: { TEXT: `{{ steps.each.${field} }}` },
    });
    const run = await runFlow('unclear', [
      { name: 'each', on: 'all', script: 'echo $DROVER_SERVER_NAME; : >"$DROVER_OUTPUTS/empty"' },
      take('missing', 'outputs.nothing'),
      take('differs', 'stdout'),
      take('invalid', 'outputs.empty'),
    ]);
    expect(run.steps.slice(1).map(({ reason }) => reason)).toEqual([
      expect.stringContaining('the step left none'),
      expect.stringContaining('servers gave different ones'),
      expect.stringContaining('TEXT is required'),
    ]);
  });

  test('is stopped by a cancel or its timeout, with the step that is running', async () => {
    const begun = shared.signal('begun');
    const steps = [
      { name: 'long', script: `echo >${begun.path}; sleep 300`, onFailure: 'continue' },
      { name: 'next', script: 'true' },
    ];
    await shared.apply({ name: 'endless', on: 'a', steps });
    const run = await shared.submit({ job: 'endless' });
    await begun.received();
    expect(await shared.run({ job: 'endless' })).toMatchObject({ status: 'skipped' });
    expect((await shared.cli(['runs', 'cancel', run.id])).stdout).toContain('cancelled');
    expect(statesOf(await shared.ended(run))).toEqual(['long cancelled', 'next cancelled']);
    expect(await runFlow('hurried', steps, { timeout: '1s' })).toMatchObject({
      status: 'timeout',
      counts: { cancelled: 2 },
    });
  });

  test('hands on passwords, retries and a rehearsal', async () => {
    await shared.apply({
      name: 'login',
      script: `echo $DRY_RUN $PW \${#PW}; [ $DROVER_ATTEMPT_NUMBER = 2 ]`,
      rehearsal: true,
      params: [{ name: 'PW', type: 'password' }],
    });
    const more = { params: [{ name: 'KEY', type: 'password' }], retry: { count: 1, delay: 0 } };
    const steps = [{ job: 'login', params: { PW: '{{ params.KEY }}' } }];
    const run = await runFlow('secretive', steps, more, { params: { KEY: 'swordfish' }, rehearse: true });
    expect([run.status, await outputOf(run, 'login')]).toEqual(['completed', 'true *** 9\n']);
    expect(JSON.stringify(await shared.client.list('/runs'))).not.toContain('swordfish');
    expect(
      await refusalOf({
        name: 'leaky',
        ...more,
        steps: [{ job: 'say', params: { TEXT: '{{ params.KEY }}' } }],
      }),
    ).toContain('is a password');
    await expect(runFlow('half', [...steps, { script: 'true' }], more, { rehearse: true })).rejects.toThrow(
      'step-2 does not declare',
    );
  });

  test('is no way round who may run a job', async () => {
    const operator = await addPerson(shared, 'otto', { default: 'operator' });
    await shared.apply(
      { name: 'guarded', script: 'true', runBy: { role: 'admin' } },
      { name: 'wrapper', on: 'a', steps: [{ job: 'guarded' }] },
    );
    expect(await operator.status('POST /runs', { job: 'wrapper' })).toBe(403);
    const run = await shared.run({ job: 'wrapper' });
    for (const id of [run.id, run.steps[0].runId])
      expect(await operator.status(`POST /runs/${id}/rerun`, {})).toBe(403);
  });

  test('is refused if it could not work, and so is a change that would break it', async () => {
    const flow = (...steps) => ({ name: 'bad', steps });
    const step = (name, ...needs) => ({ name, needs, script: 'true' });
    expect(await refusalOf(flow(step('x', 'y'), step('y', 'x')))).toContain('cycle: x needs y needs x');
    expect(await refusalOf(flow({ job: 'other' }), { name: 'other', steps: [{ job: 'bad' }] })).toContain(
      'cycle: bad runs other runs bad',
    );
    expect(await refusalOf(flow(step('x', 'nope')))).toContain('There is no step nope');
    expect(await refusalOf(flow({ job: 'nope' }))).toBe('jobs.0.steps.0.job: There is no job nope.');
    expect(await refusalOf(flow({ job: 'say' }))).toContain('TEXT is required');
    expect(
      await refusalOf(flow(step('x'), { job: 'say', needs: [], params: { TEXT: '{{ steps.x.stdout }}' } })),
    ).toContain('ends before');
    expect(await refusalOf(flow(step('x'), { script: 'echo {{ steps.x.stdout }}' }))).toContain(
      'Nothing is pasted',
    );
    await shared.apply({ name: 'part', script: 'true' }, { name: 'whole', steps: [{ job: 'part' }] });
    expect(
      await refusalOf({ name: 'part', script: 'true', params: [{ name: 'N', required: true }] }),
    ).toContain('break the workflow whole');
    await expect(shared.api('/jobs/part', { method: 'DELETE' })).rejects.toThrow('is a step of whole');
  });

  test('runs each step once, though the hub is killed during every one', async ({ fleet }) => {
    await fleet.startHub();
    const log = join(fleet.dir, 'log');
    const gates = ['one', 'two'].map((name) => ({
      name,
      begun: fleet.signal(`${name}-begun`),
      go: fleet.signal(`${name}-go`),
    }));
    const steps = gates.map(({ name, begun, go }) => ({
      name,
      script: `echo ${name} | tee -a ${log} ${begun.path}; ${go.awaited}`,
    }));
    await fleet.apply({ name: 'sturdy', steps });
    const cli = fleet.spawnCli(['run', 'sturdy']);
    for (const { begun, go } of gates) {
      await begun.received();
      await fleet.hub.kill();
      go.send();
      await fleet.startHub();
    }
    expect(await cli.finished).toMatchObject({ code: 0, stdout: 'one@local: one\ntwo@local: two\n' });
    expect(readFileSync(log, 'utf8')).toBe('one\ntwo\n');
  });
});
