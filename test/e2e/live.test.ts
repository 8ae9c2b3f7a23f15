import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { sharedFleet } from '../support/fixtures.ts';
import { addPerson, adminOf, MANY_SIGN_INS } from '../support/people.ts';
import { until } from '../support/until.ts';

const fleet = sharedFleet((self) => self.startHub(MANY_SIGN_INS));

function dial(headers, path = '/ws') {
  return new WebSocket(`${fleet.url.replace('http', 'ws')}/api/v1${path}`, { headers });
}

async function listen(token = fleet.token) {
  const socket = dial({ authorization: `Bearer ${token}` });
  onTestFinished(() => socket.terminate());
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(String(data))));
  const closed = once(socket, 'close');
  await until(() => messages.shift());
  return {
    socket,
    messages,
    closed,
    follow: (run) => socket.send(JSON.stringify({ type: 'follow', run })),
    heard: (matches) => until(() => messages.find(matches)),
  };
}

const about = (topic) => (message) => message.topics?.includes(topic);

async function refusalOf(headers, path?) {
  const [, response] = await once(dial(headers, path), 'unexpected-response');
  return [response.statusCode, JSON.parse(Buffer.concat(await response.toArray()).toString()).error.code];
}

test('the socket takes a token, and a cookie only from the own pages', async () => {
  const { token } = await addPerson(fleet, 'cookie');
  const cookie = `drover_session=${token}`;

  expect(await refusalOf({})).toEqual([401, 'UNAUTHORIZED']);
  expect(await refusalOf({ cookie, origin: 'http://127.0.0.1:1' })).toEqual([403, 'WRONG_ORIGIN']);
  expect(await refusalOf({ cookie }, '/runs')).toEqual([400, 'INVALID_REQUEST']);
  expect(await adminOf(fleet).status('GET /ws')).toBe(426);
  const own = dial({ cookie, origin: fleet.url });
  expect(JSON.parse(String((await once(own, 'message'))[0]))).toEqual({ type: 'changed', topics: ['all'] });
  own.close();
});

test("a member hears of a project's runs, and an outsider does not", async () => {
  const member = await listen((await addPerson(fleet, 'member', { default: 'viewer' })).token);
  const outsider = await listen((await addPerson(fleet, 'outsider', { other: 'admin' })).token);

  const run = await fleet.run({ command: 'true', on: 'local' });
  await member.heard(about('runs'));
  outsider.follow(run.id);
  await fleet.addAgent('web-1');

  await outsider.heard(about('servers'));
  expect(await outsider.heard(({ type }) => type === 'refused')).toMatchObject({
    run: run.id,
    error: { code: 'NOT_FOUND' },
  });
  expect(outsider.messages.filter((message) => about('runs')(message) || message.type === 'run')).toEqual([]);
});

test('a followed run sends its tasks as they change, until the role is taken away', async () => {
  const viewer = await listen((await addPerson(fleet, 'follower', { default: 'viewer' })).token);
  const go = fleet.signal('go');
  const { id } = await fleet.submit({ command: `echo hello; ${go.awaited}`, on: 'local' });

  viewer.follow(id);
  await viewer.heard(({ tasks }) => tasks?.[0]?.outputBytes === 6);
  go.send();
  expect(await viewer.heard(({ run }) => run?.status === 'completed')).toMatchObject({
    tasks: [{ server: 'local', exitCode: 0 }],
  });

  await fleet.api('/projects/default/members/follower', { method: 'DELETE' });
  expect(await viewer.heard(({ type }) => type === 'refused')).toMatchObject({ run: id });
});

test('it closes at a sign-out, and at a message that it does not know', async () => {
  const person = await addPerson(fleet, 'leaver');
  const [leaver, confused] = [await listen(person.token), await listen()];

  await person.ask('POST /auth/logout');
  confused.socket.send('hello');

  expect([(await leaver.closed)[0], (await confused.closed)[0]]).toEqual([4403, 1008]);
});
