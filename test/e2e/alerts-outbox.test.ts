// Alerts while receivers, servers and the hub come and go.
import { describe } from 'vitest';
import { outbox, putChannel, settledOutbox, test, webhookTo } from '../support/alerts.ts';
import { ClockedHub } from '../support/clocked-hub.ts';
import { until } from '../support/until.ts';

const titlesOf = (posts) => posts.map(({ body }) => body.data.title);

describe.concurrent('the outbox', () => {
  test('outlives a dead receiver and a killed hub, keeps its order, and holds up no other channel', async ({
    fleet,
    receiver,
    expect,
  }) => {
    await fleet.startHub();
    await receiver.close();
    await putChannel(fleet, 'hook', webhookTo(`${receiver.url}/hook`));
    for (const script of ['echo why; false', 'true']) {
      await fleet.apply({ name: 'job', script });
      await fleet.run({ job: 'job' });
    }
    const waiting = await until(async () => {
      const alerts = await outbox(fleet);
      return alerts[0].attempts > 0 && alerts;
    });
    const stuck = { state: 'waiting', lastError: 'Cannot reach the receiver: nothing is listening there.' };
    expect(waiting).toMatchObject([stuck, { ...stuck, attempts: 0 }]);

    await fleet.hub.kill();
    await Promise.all([receiver.start(), fleet.startHub()]);
    expect(await settledOutbox(fleet)).toMatchObject([{ state: 'sent', lastError: null }, { state: 'sent' }]);
    expect(receiver.received.map(({ headers }) => headers['webhook-id'])).toEqual(
      waiting.map(({ id }) => id),
    );
    expect(receiver.received[0].body.data.lastLines).toBe('why');

    // A send that a kill cuts short is made again, under the same id.
    receiver.reply = ({ path }) => (path === '/hook' ? 'never' : { status: 200 });
    await putChannel(fleet, 'other', webhookTo(`${receiver.url}/other`));
    await fleet.apply({ name: 'job', script: 'false' });
    const { id } = await fleet.run({ job: 'job' });
    await settledOutbox(fleet, { channel: 'other' });
    const [cut] = await outbox(fleet, { run: id, channel: 'hook' });
    await receiver.having(cut.id);
    await fleet.hub.kill();
    receiver.reply = () => ({ status: 200 });
    await fleet.startHub();
    await receiver.having(cut.id, 2);
    expect(await receiver.having('/other')).toHaveLength(1);
  });

  test('waits as long as it is asked to, steps around a refused message, and follows a change', async ({
    fleet,
    receiver,
    expect,
  }) => {
    await fleet.startHub();
    await fleet.apply(...['first', 'poison', 'last'].map((name) => ({ name, script: 'false' })));
    await putChannel(fleet, 'hook', webhookTo(`${receiver.url}/old`));
    receiver.reply = ({ body }) => {
      if (receiver.received.length === 1) return { status: 429, headers: { 'retry-after': '2' } };
      return body.data.job === 'poison' ? { status: 400, body: '{"message":"Too odd"}' } : { status: 204 };
    };
    for (const job of ['first', 'poison', 'last']) await fleet.run({ job });
    await until(async () => (await outbox(fleet, { state: 'sent' })).length === 2);
    expect(receiver.received[1].at - receiver.received[0].at).toBeGreaterThanOrEqual(2000);
    const [poison] = await outbox(fleet, { state: 'waiting' });
    expect(poison).toMatchObject({
      job: 'poison',
      lastError: 'The receiver answered with HTTP 400: Too odd',
    });

    await fleet.cli(['alerts', 'remove', 'hook']);
    expect((await fleet.cli(['alerts', '--state', 'failed'])).stdout).toMatch(
      /poison failed on local +Its channel was removed/,
    );
    receiver.reply = ({ path }) =>
      path === '/new' ? { status: 200 } : { status: 429, headers: { 'retry-after': '3600' } };
    await putChannel(fleet, 'hook', webhookTo(`${receiver.url}/wrong`));
    expect((await fleet.cli(['alerts', 'retry', poison.id])).code).toBe(0);
    await receiver.having('/wrong');
    await fleet.api('/alert-channels/hook', {
      method: 'PATCH',
      body: { settings: { url: `${receiver.url}/new` } },
    });
    expect((await settledOutbox(fleet)).map(({ state }) => state)).toEqual(['sent', 'sent', 'sent']);
    await expect(fleet.api(`/alerts/${poison.id}/retry`, { method: 'POST' })).rejects.toThrow(
      'has been sent',
    );
  });

  test('tells of a lost run, its late result, and a run that could not start', async ({
    fleet,
    receiver,
    expect,
  }) => {
    await fleet.startHub(['--no-agent', '--lost-after', '1s']);
    const agent = await fleet.addAgent('one');
    await putChannel(fleet, 'hook', webhookTo(receiver.url));
    const [started, finish] = [fleet.signal('started'), fleet.signal('finish')];
    await fleet.apply(
      { name: 'long', script: `echo >${started.path}; ${finish.awaited}` },
      { name: 'short', script: 'true', offlineTimeout: '1s' },
    );
    await fleet.submit({ job: 'long' });
    await started.received();
    await agent.process.kill();
    await receiver.having('was lost');
    await fleet.run({ job: 'short' });
    finish.send();
    await agent.start();
    expect(titlesOf(await receiver.having('alert.', 3))).toEqual([
      'long was lost on one',
      'short could not start on one',
      'Late result: long works again on one',
    ]);
  });

  test('tells a project once that its own servers are away, also across a restart, and when they are back', async ({
    fleet,
    receiver,
    expect,
  }) => {
    await fleet.startHub(['--no-agent']);
    const [ours, theirs] = await Promise.all([fleet.addAgent('ours'), fleet.addAgent('theirs')]);
    await fleet.api('/projects', { method: 'POST', body: { name: 'shop' } });
    await fleet.api('/servers/theirs', { method: 'PATCH', body: { projects: ['shop'] } });
    await putChannel(fleet, 'hook', webhookTo(`${receiver.url}/default`, { offlineAfter: '1s' }));
    await putChannel(fleet, 'hook', webhookTo(`${receiver.url}/shop`, { offlineAfter: '1s' }), 'shop');
    await putChannel(fleet, 'patient', webhookTo(`${receiver.url}/patient`));
    await ours.process.kill();
    await receiver.having('ours is offline');
    await settledOutbox(fleet);

    await fleet.hub.kill();
    await fleet.startHub();
    await fleet.untilStatus('theirs', 'online');
    await theirs.process.kill();
    await receiver.having('theirs is offline');
    await ours.start();
    await receiver.having('back online');
    expect(receiver.received.map(({ path, body }) => `${path} ${body.data.title}`)).toEqual([
      '/default ours is offline',
      '/shop theirs is offline',
      '/default ours is back online',
    ]);
  });

  test('makes one message of the slots that a hub missed, and one of a stuck job', async ({
    fleet,
    receiver,
    expect,
    onTestFinished,
  }) => {
    const hub = new ClockedHub(fleet);
    onTestFinished(() => hub.stop());
    await hub.start('2027-01-01T10:30Z');
    await putChannel(fleet, 'hook', webhookTo(receiver.url));
    const hourly = Array.from({ length: 30 }, (_, n) => ({
      name: `h${n}`,
      script: 'true',
      schedules: [{ cron: '@hourly' }],
    }));
    await fleet.apply(...hourly);
    await hub.stop();
    await hub.start('2027-01-01T13:30Z');
    const [{ body }] = await receiver.having('alert.missed');
    expect(body.data).toMatchObject({
      title: 'Over 20 schedules of the project default missed slots',
      hasMore: true,
    });
    expect(body.data.text).toMatch(/^(h\d+, from 2027-01-01T11:00.*: 3 slots passed.*\n){20}There are more/);

    await fleet.apply({
      name: 'stuck',
      script: fleet.signal('never').awaited,
      schedules: [{ cron: '* * * * *' }],
    });
    await hub.runUntil('2027-01-01T13:40Z', 60_000);
    expect((await settledOutbox(fleet)).slice(1)).toMatchObject([
      { title: 'stuck missed 1 slot', state: 'sent' },
    ]);
    await hub.stop();
  });
});
