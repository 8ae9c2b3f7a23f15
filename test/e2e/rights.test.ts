// Walks the OpenAPI document, so a new route is tried by everyone without being listed here.
import { describe, expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { addPerson, adminOf, MANY_SIGN_INS, Person } from '../support/people.ts';

/** Stated here a second time, on purpose: the product's own table is what is being tested. */
const RANK = { viewer: 1, operator: 2, maintainer: 3, admin: 4 };
const NEEDS = {
  'read:runs': 1,
  'read:servers': 1,
  'read:jobs': 1,
  'read:project': 1,
  'read:containers': 1,
  'read:installs': 1,
  'run:jobs': 2,
  'read:container-contents': 3,
  'write:containers': 3,
  'write:installs': 3,
  'read:secrets': 3,
  'write:runs': 3,
  'write:jobs': 3,
  'write:secrets': 3,
  'admin:project': 4,
  'open:terminal': 4,
  'browse:files': 4,
};
/** Not for a test key, although their routes are GETs. */
const ENTERS_SERVER = /^(terminal\.|file\.|container\.(shell|attach))/;
/** They change nothing, and are POSTs only for their bodies. */
const PREVIEWS = /^container\.export.*\.preview$/;
/** Making a route public, or open to all who are signed in, takes a change here too. */
const PUBLIC =
  /^(health\.|page\.|webhook\.receive|auth\.(status|setup|login|refresh|sso\.start|device\.start))/;
const FOR_ANY_USER = /^(api\.describe|live\.open|auth\.|key\.|secret\.user\.)/;
/** Appears in everything that belongs to the project under test. */
const PRIVATE = 'privatething';

const world = { people: {}, operations: [] };
const fleet = sharedFleet(async (self) => {
  await self.startHub(['--no-agent', '--trust-proxy', '127.0.0.1', ...MANY_SIGN_INS]);
  const { people } = world;
  for (const role of Object.keys(RANK)) people[role] = await addPerson(self, role, { shop: role });
  people.outsider = await addPerson(self, 'outsider', { other: 'admin', default: 'admin' });
  people.newcomer = await addPerson(self, 'newcomer');
  const hubAdmin = await addPerson(self, 'boss', 'hub admin');
  people.readKey = await people.admin.key({ scopes: ['read:*'] });
  people.testKey = await hubAdmin.key({ scopes: ['access:admin'], test: true });
  people.otherProjectKey = await hubAdmin.key({ scopes: ['access:admin'], project: 'other' });
  people.nobody = new Person(self);
  people.forger = new Person(self, 'sk_live_forged');
  people.joiner = new Person(self, (await self.joinToken({ uses: 99 })).token);

  await self.addAgent(PRIVATE);
  await self.api(`/servers/${PRIVATE}`, { method: 'PATCH', body: { projects: ['shop'] } });
  await self.api(`/projects/shop/secrets/${PRIVATE}`, { method: 'PUT', body: { value: 'hidden' } });
  await self.api(`/servers/${PRIVATE}/secrets/${PRIVATE}`, { method: 'PUT', body: { value: 'hidden' } });
  await self.api('/apply', {
    method: 'POST',
    body: { project: 'shop', jobs: [{ name: PRIVATE, script: 'true' }] },
  });
  const token = self.signal('token');
  await self.submit({
    project: 'shop',
    command: `echo $DROVER_TASK_TOKEN >${token.path}; ${self.signal('never').awaited}`,
  });
  people.task = new Person(self, (await token.received()).trim());

  const { paths } = await self.api('/openapi.json');
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, operation] of Object.entries(methods))
      world.operations.push({ ...operation, path, method: method.toUpperCase() });
  }
});

function mayCall(who, { 'x-access': access, method, operationId }) {
  const isUser = who in RANK || who === 'outsider' || who === 'newcomer';
  const isKey = who.endsWith('Key');
  if (access === 'join' || access === 'task') return who === { join: 'joiner', task: 'task' }[access];
  if ((!isUser && !isKey) || (who === 'testKey' && method !== 'GET')) return false;
  if (who === 'testKey' && ENTERS_SERVER.test(operationId)) return false;
  if (access === 'caller' || access === 'person') return isUser || access === 'caller';
  if (access === 'hub' || who === 'testKey') return who === 'testKey';
  const right = access.adHoc ?? access.right;
  expect(NEEDS, operationId).toHaveProperty([right]);
  if (who === 'readKey') return right.startsWith('read:');
  if (access.in === 'each') return undefined;
  return RANK[who] >= NEEDS[right];
}

let address = 0;

/** Aimed at the project's own things. A change that is let through has an invalid body, or a target that is missing. */
async function attempt(person, { path, method, 'x-access': access }, run) {
  const isRead = method === 'GET';
  const values = {
    project: access === 'hub' ? 'missing' : 'shop',
    id: access.in === 'run' ? run.id : 'missing',
    task: PRIVATE,
  };
  const filled = path.replace(/\{(\w+)\}/g, (_, name) => values[name] ?? (isRead ? PRIVATE : 'missing'));
  const query = access.in === 'query' ? '?project=shop' : '';
  const body = isRead || method === 'DELETE' ? undefined : { project: 'shop', invalid: true };
  // Each from an address of its own, so that so many refusals are not rate limited.
  const from = { 'x-forwarded-for': `10.0.${++address >> 8}.${address & 255}` };
  return person.ask(`${method} ${filled.replace('/api/v1', '')}${query}`, body, from);
}

describe('every route', () => {
  test('declares its access, and few are open', () => {
    expect(world.operations.length).toBeGreaterThan(70);
    for (const { operationId, 'x-access': access, method } of world.operations) {
      expect(access, operationId).toBeDefined();
      expect(access === 'public', operationId).toBe(PUBLIC.test(operationId));
      if (access === 'caller' || access === 'person') expect(operationId).toMatch(FOR_ANY_USER);
      if (method !== 'GET' && access.right && !PREVIEWS.test(operationId))
        expect([access.right.startsWith('read:'), access.in], operationId).not.toContain(true);
      if (method !== 'GET') expect(access.in, operationId).not.toBe('each');
    }
    expect(new Set(world.operations.map(({ operationId }) => operationId)).size).toBe(
      world.operations.length,
    );
  });

  const everyone = [
    'nobody',
    'forger',
    'joiner',
    'task',
    'readKey',
    'testKey',
    'otherProjectKey',
    'newcomer',
    'outsider',
    ...Object.keys(RANK),
  ];
  test.each(everyone)('answers %s as it declares', async (who) => {
    const run = await fleet.run({ project: 'shop', command: `echo ${PRIVATE}` });
    // Those that take away what the others need come last.
    const isLast = ({ operationId }) =>
      Number(['run.delete', 'auth.logout'].includes(operationId)) + Number(operationId === 'auth.logout');
    const guarded = world.operations
      .filter((operation) => operation['x-access'] !== 'public')
      .sort((a, b) => isLast(a) - isLast(b));
    const wrong = [];
    for (const operation of guarded) {
      const person =
        operation.operationId === 'auth.logout' && who === 'admin' ? undefined : world.people[who];
      if (!person) continue;
      const { status, body } = await attempt(person, operation, run);
      const isHidden =
        status === 404 &&
        operation['x-access'].in === 'run' &&
        body.error.message.includes('There is no run');
      const wasLetIn = status !== 401 && status !== 403 && !isHidden;
      const expected = mayCall(who, operation);
      const isOutsider = !(who in RANK) && !['readKey', 'testKey', 'task'].includes(who);
      const hasLeaked = isOutsider && status < 300 && JSON.stringify(body).includes(PRIVATE);
      if (status >= 429 || hasLeaked || (expected ?? wasLetIn) !== wasLetIn)
        wrong.push(`${operation.operationId}: ${status}`);
    }
    expect(wrong).toEqual([]);
  });

  test('that lists things shows them to a member, which is why an outsider seeing none means something', async () => {
    for (const path of ['/runs', '/servers', '/jobs', '/secrets', '/audit-logs']) {
      expect(JSON.stringify((await world.people.admin.ask(`GET ${path}?limit=1000`)).body), path).toContain(
        PRIVATE,
      );
    }
    expect((await adminOf(fleet).ask('GET /projects')).body.items.map(({ name }) => name)).toEqual([
      'default',
      'other',
      'shop',
    ]);
  });
});
