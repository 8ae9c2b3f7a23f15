import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { FAILED_CLEANLY } from '../../../shared/catalog/operations.ts';
import { appOf } from '../../../test/support/provision.ts';
import { test } from '../../../test/support/scratch-server.ts';

const PASSWORD = ` a'b"c $HOME \`id\` \\n #: é\n{{name}} `;

/** Its undo fails if there is nothing to undo, as many do. */
function tool(out: string, version: string, script = '') {
  const method = {
    id: 'a',
    type: 'script',
    script: `printf %s "$APP_TOKEN" >"$APP_OUT/v$APP_VERSION"\necho kept >data\n${script}`,
    undo: 'rm "$APP_OUT/v$APP_VERSION"',
    purge: 'cp data "$APP_OUT/purged"',
  };
  return appOf({ version, methods: [method] }, { values: { out }, passwords: { token: PASSWORD + version } });
}

test('a failed upgrade brings back what the earlier script made, and only a purge deletes data', async ({
  server,
}) => {
  const { apps, dir } = server;
  expect(await apps.apply(tool(dir, '1'))).toMatchObject({ exitCode: 0 });
  const failed = await apps.apply(tool(dir, '2', 'rm "$APP_OUT/v1"; false; echo went on'));
  expect(failed).toMatchObject({ exitCode: FAILED_CLEANLY });
  expect(failed.output).not.toContain('went on');
  expect(readFileSync(join(dir, 'v1'), 'utf8')).toBe(`${PASSWORD}1`);
  expect(existsSync(join(dir, 'v2'))).toBe(false);

  await apps.apply(tool(dir, '1'));
  expect(await apps.uninstall(tool(dir, '1'))).toMatchObject({ exitCode: 0 });
  expect(existsSync(join(dir, 'v1'))).toBe(false);
  expect(server.leftOver()).toEqual(['demo', 'demo/data']);
  await apps.uninstall(tool(dir, '1'), { volumes: true });
  expect(readFileSync(join(dir, 'purged'), 'utf8')).toBe('kept\n');
  expect(server.leftOver()).toEqual([]);
});

test('commands run in turn, each by its own interpreter, until one fails', async ({ server }) => {
  const commands = [
    '#!/usr/bin/env python3\nprint("SCRIPT", 6 * 7)',
    'echo no luck >&2; exit 3',
    'echo third',
  ];
  const result = await server.apps.apply(appOf({ methods: [{ id: 'a', type: 'shell', commands }] }));
  expect(result.reason).toContain('"Run command 2 of 3" exited with code 3: no luck');
  expect(result.output).toContain('SCRIPT 42');
  expect(result.output).toContain('has no "undo"');
  expect(result.output).not.toContain('third');
  expect(server.leftOver()).toEqual([]);
});

test('each kind of file carries a password as it is, privately, and a plan shows only its key', async ({
  server,
}) => {
  const files = [
    { path: 'a.yaml', yaml: { list: ['{{token}}', 'no'] } },
    { path: 'deep/a.json', json: { token: '{{token}}' }, mode: '644' },
    { path: 'a.env', env: { TOKEN: '{{token}}' } },
    { path: '{{dir}}/a.txt', text: 'version {{version}}\n' },
  ];
  const app = appOf(
    { methods: [{ id: 'a', type: 'script', script: ':', files }] },
    { passwords: { token: PASSWORD } },
  );
  expect(JSON.stringify(await server.apps.plan(app))).toContain('<token>');
  await server.apps.apply(app);

  const paths = ['a.yaml', 'deep/a.json', 'a.env', 'a.txt'].map((path) => join(server.appsDir, 'demo', path));
  const [yaml, json, , text] = paths.map((path) => readFileSync(path, 'utf8'));
  expect(parse(yaml, { version: '1.1' })).toEqual({ list: [PASSWORD, 'no'] });
  expect(JSON.parse(json)).toEqual({ token: PASSWORD });
  expect(execFileSync('sh', ['-c', '. "$0"; printf %s "$TOKEN"', paths[2]]).toString()).toBe(PASSWORD);
  expect(text).toBe('version 1\n');
  expect(paths.map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600, 0o600, 0o644]);
});
