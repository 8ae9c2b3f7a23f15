// Who may call each route is tried in rights.test.ts.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { adminOf } from '../support/people.ts';
import { until } from '../support/until.ts';

const TEMPLATE = {
  ...{ id: 'notes', name: 'Notes', description: 'A test.', category: 'database', version: '1' },
  settings: [
    { key: 'adminPassword', type: 'password', required: true },
    { key: 'port', type: 'port', default: 7000 },
  ],
  methods: [
    {
      ...{ id: 'script', type: 'script' },
      script:
        '[ "$APP_NAME" != broken ]; echo "$APP_ADMIN_PASSWORD $APP_PORT" >"$(dirname "$APP_DIR")/$APP_NAME.data"',
      purge: 'rm "$(dirname "$APP_DIR")/$APP_NAME.data"',
    },
  ],
};
const REQUEST = { serviceId: 'notes', envVars: { ADMIN_PASSWORD: 'hunter22' } };

const fleet = sharedFleet(async (self) => {
  await self.startHub();
  await self.untilStatus('local', 'online');
  await self.api('/catalog', { method: 'POST', body: { text: JSON.stringify(TEMPLATE) } });
});

const ask = (request, body?, headers?) =>
  adminOf(fleet).ask(request.replace(' ', ' /toolbox'), body, headers);
const names = async (query) =>
  (await ask(`GET /deployments?${query}`)).body.deployments.map((it) => it.serviceName);
const reaches = ({ deploymentId }, status) =>
  until(async () => {
    const { body } = await ask(`GET /deployments/${deploymentId}`);
    return body.status === status && body;
  });

test('services are the templates, with their settings as variables', async () => {
  expect((await ask('GET /services?category=database')).body).toEqual({
    services: [
      {
        id: 'notes',
        name: 'Notes',
        description: 'A test.',
        category: 'database',
        icon: null,
        difficulty: 'beginner',
      },
    ],
    count: 1,
  });
  expect((await ask('GET /services/notes')).body).toMatchObject({
    defaultPort: 7000,
    envVars: [
      { name: 'ADMIN_PASSWORD', required: true, secret: true },
      { name: 'PORT', required: false, default: '7000' },
    ],
  });
});

test('a service is deployed once, and removed, with its data only on request', async () => {
  const request = { ...REQUEST, serviceName: 'mine', server: 'local', customPort: 9000, autoStart: true };
  const deploy = () => ask('POST /deploy', request, { 'idempotency-key': 'once' });
  const { status, body: started } = await deploy();
  expect([status, (await deploy()).body.runId]).toEqual([202, started.runId]);
  expect(await reaches(started, 'deployed')).toMatchObject({
    serviceId: 'notes',
    server: 'local',
    error: null,
  });
  const data = join(fleet.dir, 'apps/mine.data');
  expect(readFileSync(data, 'utf8')).toBe('hunter22 9000\n');

  const audit = await fleet.client.list('/audit-logs', { action: 'toolbox.deploy' });
  expect(audit).toMatchObject([
    { target: 'mine', outcome: 'ok', details: { settings: ['adminPassword', 'port'] } },
  ]);
  expect(JSON.stringify(audit)).not.toContain('hunter22');

  expect((await ask(`DELETE /deployments/${started.deploymentId}`)).body.status).toBe('removing');
  await reaches(started, 'removed');
  expect([existsSync(data), await names(''), await names('status=removed')]).toEqual([true, [], ['mine']]);
  await ask(`DELETE /deployments/${started.deploymentId}?removeVolumes=true`);
  await reaches(started, 'removed');
  expect(existsSync(data)).toBe(false);
});

test('one that was rolled back has failed, and a page of one status is filled', async () => {
  const { body: broken } = await ask('POST /deploy', { ...REQUEST, serviceName: 'broken' });
  const { body: sound } = await ask('POST /deploy', { ...REQUEST, serviceName: 'sound' });
  expect((await reaches(broken, 'failed')).error).toContain('Install failed');
  await reaches(sound, 'deployed');
  expect([await names(''), await names('status=deployed&limit=1')]).toEqual([['broken', 'sound'], ['sound']]);
});

test.for([
  [{ autoStart: false }, /^autoStart: An app is always started/],
  [{ envVars: { TZ: 'UTC' } }, /^envVars.TZ: .* ADMIN_PASSWORD, PORT\.$/],
  [{ envVars: { PORT: 1 }, customPort: 2 }, /^customPort: .* given twice/],
  [{ serviceId: 'htop', envVars: {}, customPort: 2, server: 'nowhere' }, /^customPort: htop has no port/],
  [{ server: 'all' }, /^server: /],
  [{ server: 'loc*' }, /^server: /],
  [{ envVars: {} }, /^adminPassword: It is required/],
])('%j is refused by name', async ([fields, message]) => {
  const { status, body } = await ask('POST /deploy', { ...REQUEST, ...fields });
  expect([status, body.error.message]).toEqual([400, expect.stringMatching(message)]);
});
