import { describe, expect, test } from 'vitest';
import { runSchema } from '../../shared/api/runs.ts';
import { serverSchema } from '../../shared/api/servers.ts';
import { numbers } from '../support/evidence.ts';
import { sharedFleet } from '../support/fixtures.ts';

const fleet = sharedFleet();

async function request(path, { token = fleet.token, headers, body, ...init } = {}) {
  const response = await fetch(fleet.url + path, {
    method: body === undefined ? 'GET' : 'POST',
    headers: {
      ...(token && { authorization: `Bearer ${token}` }),
      'content-type': 'application/json',
      ...headers,
    },
    body: body?.constructor === Object ? JSON.stringify(body) : body,
    ...init,
  });
  const text = await response.text();
  return {
    status: response.status,
    headers: response.headers,
    body: text.startsWith('{') ? JSON.parse(text) : text,
  };
}

describe('access', () => {
  test('the probes answer without a token', async () => {
    for (const probe of ['/livez', '/healthz', '/readyz'])
      expect(await request(probe, { token: null })).toMatchObject({ status: 200, body: 'ok' });
  });

  test('a path that is nearly a route does not', async () => {
    for (const [method, path] of [
      ['GET', '/api/v1/runs/'],
      ['HEAD', '/api/v1/runs'],
      ['POST', '/healthz'],
      ['GET', '/api/v1/%72uns'],
    ]) {
      expect((await request(path, { method, token: null })).status, path).toBe(401);
    }
  });

  test('X-API-Key carries a token too', async () => {
    const { status, headers } = await request('/api/v1/servers', {
      token: null,
      headers: { 'x-api-key': fleet.token },
    });
    expect([status, headers.get('x-api-version')]).toEqual([200, '1']);
  });
});

describe('POST /runs', () => {
  test('answers at once, or with ?wait when the run ends, as its schema says', async () => {
    const go = fleet.signal('wait');
    const early = await request('/api/v1/runs?wait=0.1', { body: { command: go.awaited, on: 'local' } });
    expect(early).toMatchObject({ status: 201, body: { status: 'running' } });
    const waiting = request(`/api/v1/runs/${early.body.id}?wait=120`);
    go.send();
    const { body } = await waiting;
    expect(body.tasks).toMatchObject([{ server: 'local', status: 'completed', exitCode: 0, attempt: 1 }]);
    expect(runSchema.parse(body)).toEqual(body);
    const server = await fleet.server('local');
    expect(serverSchema.parse(server)).toEqual(server);
  });

  test('includes the start of the output, if asked', async () => {
    const outputOf = async (command) =>
      (await request('/api/v1/runs?wait=2m&output=true', { body: { command } })).body.tasks[0].output;
    expect(await outputOf('echo out; echo err >&2')).toEqual({
      stdout: 'out\n',
      stderr: 'err\n',
      truncated: false,
    });
    expect(await outputOf('seq 100000')).toEqual({
      stdout: numbers(100_000).slice(0, 65_536),
      stderr: '',
      truncated: true,
    });
  });

  test('makes one run for one Idempotency-Key', async () => {
    const starts = fleet.signal('idempotent');
    const post = (command) =>
      request('/api/v1/runs?wait=120', { body: { command }, headers: { 'idempotency-key': 'k' } });
    const answers = await Promise.all(Array.from({ length: 10 }, () => post(`echo x >>${starts.path}`)));
    expect(answers.map(({ status }) => status).sort()).toEqual([...Array(9).fill(200), 201]);
    expect(new Set(answers.map(({ body }) => body.id)).size).toBe(1);
    expect(await starts.received()).toBe('x\n');
    expect(await post('echo other')).toMatchObject({
      status: 422,
      body: { error: { code: 'IDEMPOTENCY_KEY_REUSED' } },
    });
  });

  test('a request that is refused does not harm those beside it', async () => {
    const answers = await Promise.all(
      ['local', 'nowhere', 'local', 'nowhere', 'local'].map((on) =>
        request('/api/v1/runs?wait=120', { body: { command: 'true', on } }),
      ),
    );
    expect(answers.map(({ status, body }) => body.status ?? status)).toEqual([
      'completed',
      422,
      'completed',
      422,
      'completed',
    ]);
  });

  test('takes the largest command and variables that it allows', async () => {
    const env = Object.fromEntries([...'ABCDE'].map((name) => [name, "'".repeat(100 * 1024)]));
    const run = await fleet.run({ command: `printf %s "$E" | wc -c #`.padEnd(100 * 1024, 'x'), env });
    expect((await fleet.output(run)).trim()).toBe('102400');
  });

  const huge = JSON.stringify({ command: 'x'.repeat(2 ** 20) });
  test.each([
    ['no command', { body: {} }, 400, 'command: It is required.'],
    ['a misspelt field', { body: { command: 'reboot', dryrun: true } }, 400, 'dryrun'],
    ['a NUL', { body: { command: 'a\0b' } }, 400, 'NUL'],
    ['a long command', { body: { command: 'x'.repeat(200_000) } }, 400, 'limit of 100 KB'],
    ['broken JSON', { body: '{"command"' }, 400, 'Malformed JSON'],
    [
      'a form',
      { body: 'command=ls', headers: { 'content-type': 'application/x-www-form-urlencoded' } },
      415,
      'Send JSON',
    ],
    ['a body over the limit', { body: huge }, 413, 'limit of 1 MB'],
    [
      'such a body of unstated length',
      { body: new Blob([huge]).stream(), duplex: 'half' },
      413,
      'limit of 1 MB',
    ],
  ])('refuses %s', async (_, init, status, message) => {
    const answer = await request('/api/v1/runs', init);
    expect(answer).toMatchObject({
      status,
      body: { error: { code: expect.any(String), message: expect.stringContaining(message) } },
    });
    expect(answer.headers.get('x-api-version')).toBe('1');
  });
});

test('history is filtered and paged, newest first', async () => {
  const runs = [];
  for (const code of [0, 1, 0, 1, 0])
    runs.unshift(await fleet.run({ command: `exit ${code} # 100%_History` }));
  const ids = (list) => list.map(({ id }) => id);
  const listed = async (...flags) => ids(JSON.parse((await fleet.cli(['runs', '--json', ...flags])).stdout));

  const first = await fleet.api('/runs', { query: { command: '%_history', limit: 3 } });
  await fleet.run({ command: 'true # a newer %_history' });
  const second = await fleet.api('/runs', {
    query: { command: '%_history', limit: 3, cursor: first.nextCursor },
  });
  expect([ids([...first.items, ...second.items]), second.nextCursor]).toEqual([ids(runs), null]);

  expect(await listed('--status', 'failed,lost', '--server', 'local', '--since', '1h')).toEqual(
    ids([runs[1], runs[3]]),
  );
  expect(await listed('--since', runs[2].createdAt, '--until', runs[0].createdAt)).toEqual(
    ids([runs[1], runs[2]]),
  );
  expect(await listed('--server', 'another')).toEqual([]);
  expect(await listed('--command', '1%y')).toEqual([]);
});
