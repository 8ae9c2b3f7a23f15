import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { addPerson } from '../support/people.ts';

const fleet = sharedFleet();
const job = { script: 'echo "[$REF]"', overlap: 'allow', params: [{ name: 'REF', validation: '[\\w/]+' }] };
const newHook = async (name) =>
  JSON.parse((await fleet.cli(['jobs', 'webhook', name, '--new', '--json'])).stdout);
const runsOf = (name) => fleet.client.list('/runs', { job: name });

async function post({ url }, body, headers) {
  const response = await fetch(url, {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json', ...headers },
  });
  return { status: response.status, body: await response.json().catch(() => undefined) };
}

function standard({ secret }, id, body, seconds = Math.floor(Date.now() / 1000)) {
  const mac = createHmac('sha256', Buffer.from(secret.slice('whsec_'.length), 'base64')).update(
    `${id}.${seconds}.${body}`,
  );
  return {
    'webhook-id': id,
    'webhook-timestamp': String(seconds),
    'webhook-signature': `v1,${mac.digest('base64')}`,
  };
}

const github = ({ secret }, body) => ({
  'x-hub-signature-256': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
});

test('a signed request starts the job, once however often it is sent', async () => {
  await fleet.apply({ name: 'deploy', ...job });
  const hook = await newHook('deploy');
  const body = '{ "params": {"REF": "main"} }';
  const answers = await Promise.all([1, 2, 3].map(() => post(hook, body, standard(hook, 'first', body))));
  expect(answers.map(({ status, body }) => [status, body.id])).toEqual(
    Array(3).fill([202, answers[0].body.id]),
  );
  const run = await fleet.ended(answers[0].body);
  expect([run.trigger, await fleet.output(run)]).toEqual(['webhook', '[main]\n']);
  expect((await post(hook, body, standard(hook, 'second', body))).body.id).not.toBe(run.id);
  expect(await fleet.api('/jobs/deploy/webhook')).not.toHaveProperty('secret');
});

test("GitHub's signature works, with values picked from the event", async () => {
  await fleet.apply({ name: 'push', ...job, webhook: { params: { REF: 'commits.0.ref' } } });
  const hook = await newHook('push');
  const event = (ref) => JSON.stringify({ commits: [{ ref }], params: { REF: 'ignored' }, note: 'é' });
  expect((await post(hook, '{}', { ...github(hook, '{}'), 'x-github-event': 'ping' })).status).toBe(204);
  const send = async (body) => (await post(hook, body, github(hook, body))).body;
  const run = await fleet.ended(await send(event('refs/heads/x')));
  expect(await fleet.output(run)).toBe('[refs/heads/x]\n');
  expect((await send(event('refs/heads/x'))).id).toBe(run.id);
  expect(await send(event('$(reboot)'))).toMatchObject({
    status: 'failed',
    reason: expect.stringContaining('must match'),
  });
  expect(await runsOf('push')).toHaveLength(2);
});

test('nothing else starts it', async () => {
  await fleet.apply({ name: 'closed', ...job }, { name: 'other', ...job });
  const [old, hook, other] = [await newHook('closed'), await newHook('closed'), await newHook('other')];
  const wrong = [
    {},
    standard(old, 'id', '{}'),
    github(other, '{}'),
    standard(hook, 'id', '{"params":{}}'),
    standard(hook, 'id', '{}', Math.floor(Date.now() / 1000) - 600),
    { ...standard(hook, 'id', '{}'), 'webhook-id': 'another' },
  ];
  for (const headers of wrong) expect((await post(hook, '{}', headers)).status).toBe(401);
  await fleet.cli(['jobs', 'delete', 'closed']);
  await fleet.apply({ name: 'closed', ...job });
  expect((await post(hook, '{}', github(hook, '{}'))).status, 'a later job of that name').toBe(401);
  expect(await runsOf('closed')).toEqual([]);
});

test('its secret carries no right that its maker lacks', async () => {
  const maintainer = await addPerson(fleet, 'mia', { default: 'maintainer' });
  await fleet.apply({ name: 'narrow', ...job, runBy: { role: 'admin' } }, { name: 'on-hub', ...job });
  expect(await maintainer.status('POST /jobs/narrow/webhook')).toBe(403);
  const { body: hook } = await maintainer.ask('POST /jobs/on-hub/webhook');
  expect((await post(hook, '{}', github(hook, '{}'))).body.reason).toContain("local can read the hub's keys");
});
