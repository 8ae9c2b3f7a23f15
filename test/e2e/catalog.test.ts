import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CATALOG_LIMITS } from '../../shared/catalog/limits.ts';
import { sharedFleet } from '../support/fixtures.ts';
import { addPerson, adminOf } from '../support/people.ts';

const SHIPPED =
  'gitea grafana htop lazydocker n8n neovim open-webui plausible portainer uptime-kuma vaultwarden';

const fleet = sharedFleet(async (self) => {
  await self.startHub();
  await self.untilStatus('local', 'online');
});

const fileOf = (id: string, more = ''): string => `id: ${id}
name: Café
description: Our own
category: service
version: "1"
methods: [{ id: main, type: script, script: "true" }]
${more}`;

const add = (text: string, project = 'default', who = adminOf(fleet)) =>
  who.ask(`POST /catalog?project=${project}`, { text });

async function idsOf(query: object): Promise<string> {
  return (await fleet.api('/catalog', { query })).items.map(({ id }) => id).join(' ');
}

async function newProject(name: string): Promise<string> {
  await fleet.api('/projects', { method: 'POST', body: { name } });
  return name;
}

test('the shipped apps are listed, paged, and searched by words, category and tags', async () => {
  const project = await newProject('bare');
  expect(await idsOf({ project })).toBe(SHIPPED);
  const { nextCursor } = await fleet.api('/catalog', { query: { project, limit: 9 } });
  expect(await idsOf({ project, cursor: nextCursor })).toBe('uptime-kuma vaultwarden');
  expect(await idsOf({ project, q: ' STATUS  alerts' })).toBe('uptime-kuma');
  expect(await idsOf({ project, q: 'monitor' })).toBe('grafana htop uptime-kuma');
  expect(await idsOf({ project, category: 'monitoring' })).toBe('grafana uptime-kuma');
  const { stdout } = await fleet.cli([
    'catalog',
    'docker',
    '--tag',
    'Terminal',
    '--tag',
    'containers',
    '--json',
  ]);
  expect(JSON.parse(stdout)).toMatchObject([{ id: 'lazydocker', source: 'shipped' }]);
});

test('a shipped app has exact images, and needs no setting but its domain', async () => {
  for (const id of SHIPPED.split(' ')) {
    for (const { images, settings } of (await fleet.api(`/catalog/${id}`)).methods) {
      for (const image of images) expect(image).toMatch(/:v?\d+\.\d+[\w.-]*$/);
      const needed = settings.filter((it) => it.required && it.default === undefined && !it.generate);
      expect(
        needed.map(({ key }) => key),
        id,
      ).toEqual(images.length > 0 ? ['domain'] : []);
    }
  }
  const { stdout } = await fleet.cli(['catalog', 'show', 'vaultwarden', '--method', 'kubernetes']);
  expect(stdout).toMatch(/^adminToken +password +generated/m);
  expect(stdout).toContain('drover install vaultwarden --on SERVER --method kubernetes --set domain=...');
  expect((await adminOf(fleet).ask('GET /catalog/uptimekuma')).body.error.message).toContain(
    'Did you mean uptime-kuma?',
  );
});

test("a project's own template hides a shipped one there, until it is removed", async () => {
  const project = await newProject('shop');
  const cli = (...args: string[]) => fleet.cli(['catalog', ...args, '--project', project]);
  const file = join(fleet.dir, 'own.yaml');
  writeFileSync(file, `\ufeff${fileOf('htop').replaceAll('\n', '\r\n')}`, 'utf16le');
  expect((await cli('add', file)).stdout).toContain('Saved the template of htop 1.');
  expect((await cli('show', 'htop', '--file')).stdout).toBe(fileOf('htop'));
  expect([await idsOf({ project, q: 'cafe' }), await idsOf({ project })]).toEqual(['htop', SHIPPED]);
  expect((await fleet.api('/catalog/htop')).source).toBe('shipped');
  expect((await add(fileOf('htop', 'tags: [new]'), project)).status).toBe(200);

  expect((await cli('rm', 'htop')).stdout).toContain('Removed');
  expect((await fleet.api('/catalog/htop', { query: { project } })).source).toBe('shipped');
  expect((await adminOf(fleet).ask(`DELETE /catalog/htop?project=${project}`)).body.error.code).toBe(
    'TEMPLATE_IS_SHIPPED',
  );
  const { items } = await fleet.api('/audit-logs', { query: { project, action: 'catalog', outcome: 'ok' } });
  expect(items.map(({ action, target }) => `${action} ${target}`)).toEqual([
    'catalog.remove htop',
    'catalog.add htop',
    'catalog.add htop',
  ]);
});

test("the manual's example can be added, and asks only for a domain", async () => {
  const manual = readFileSync(new URL('../../docs/app-templates.md', import.meta.url), 'utf8');
  expect((await add(/```yaml\n(.*?)```/s.exec(manual)[1])).status).toBe(201);
  expect((await fleet.cli(['catalog', 'show', 'wiki'])).stdout).toMatch(
    /install wiki --on SERVER --set domain=\.{3}\n$/,
  );
});

test("the manual's example of the methods can be added", async () => {
  const manual = readFileSync(new URL('../../docs/app-methods.md', import.meta.url), 'utf8');
  expect((await add(/```yaml\n(.*?)```/s.exec(manual)[1])).status).toBe(201);
});

test('a faulty template is refused with a line for each fault, and the saved one stays', async () => {
  await add(fileOf('kept'));
  const text = fileOf('kept', 'tag: [a]\nmemory: lots');
  writeFileSync(join(fleet.dir, 'bad.yaml'), text);
  expect(await fleet.cli(['catalog', 'check', 'bad.yaml'])).toMatchObject({
    code: 1,
    stderr:
      'drover: bad.yaml, line 7: tag: There is no such field. Did you mean tags?\n' +
      'drover: bad.yaml, line 8: memory: Write a size like 20MB.\n',
  });
  expect(await add(text)).toMatchObject({
    status: 400,
    body: { error: { message: expect.stringContaining('line 8') } },
  });
  expect((await fleet.api('/catalog/kept')).text).toBe(fileOf('kept'));
});

test("a project's templates are bounded, and go with it", async () => {
  const project = await newProject('full');
  for (let n = 0; n < CATALOG_LIMITS.templatesPerProject; n++) await add(fileOf(`app-${n}`), project);
  expect((await add(fileOf('one-more'), project)).body.error.code).toBe('TOO_MANY_TEMPLATES');
  expect((await add(fileOf('app-0'), project)).status).toBe(200);
  expect(await adminOf(fleet).status(`DELETE /projects/${project}`)).toBe(409);
  expect(await adminOf(fleet).status(`DELETE /projects/${project}?force=true`)).toBe(200);
  expect(await idsOf({ project: await newProject(project) })).toBe(SHIPPED);
});

test("detection runs a template's checks, on a server for admins only once an admin has vouched for it", async () => {
  const checks = `settings: [{ key: folder, type: path, default: ${fleet.dir} }]
detect:
  - { type: command, value: no-such-program }
  - { type: file, value: "{{folder}}", version: echo tool 4.5.6 }`;
  const maintainer = await addPerson(fleet, 'mia', { default: 'maintainer' });
  const detect = () => adminOf(fleet).ask('GET /catalog/tool/detection');
  await add(fileOf('tool', checks), 'default', maintainer);
  expect((await detect()).body.error.message).toContain('none of them wrote tool');

  await add(fileOf('tool', checks));
  await add(fileOf('tool', `${checks} # only a comment`), 'default', maintainer);
  const { stdout } = await fleet.cli(['catalog', 'show', 'tool', '--on', 'local']);
  expect(stdout).toMatch(/Found on local, version 4\.5\.6\.\ncommand no-such-program +not found\nfile /);
  expect(await maintainer.status('GET /catalog/tool/detection?server=local')).toBe(403);

  await add(fileOf('tool', checks.replace('4.5.6', '7.8.9')), 'default', maintainer);
  expect((await detect()).status).toBe(403);
});
