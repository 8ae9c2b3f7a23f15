import { execFileSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { expect, test } from 'vitest';
import { listProcesses } from '../../agent/processes/process-table.ts';
import type { Folder } from '../../shared/api/remote.ts';
import { GB, KB, MB } from '../../shared/units.ts';
import { sharedFleet } from '../support/fixtures.ts';
import type { Agent } from '../support/fleet.ts';
import { addPerson, adminOf, MANY_SIGN_INS } from '../support/people.ts';
import { until } from '../support/until.ts';

let agent: Agent;
const fleet = sharedFleet(async (self) => {
  await self.startHub(['--no-agent', ...MANY_SIGN_INS]);
  agent = await self.addAgent('web-1');
});

const ROUTE = '/servers/web-1/files';
const list = (path: string, query = {}) => fleet.api<Folder>(ROUTE, { query: { path, ...query } });
const preview = (path: string) => fleet.api(`${ROUTE}/preview`, { query: { path } });
const download = (path: string) => fleet.client.open(`${ROUTE}/content`, { query: { path } });
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');
const readers = () =>
  listProcesses().filter(
    ({ pid, parent }) =>
      parent === agent.process.pid && readFileSync(`/proc/${pid}/cmdline`).includes('read-files'),
  );

function folder(name: string, files: Record<string, string | Buffer> = {}): string {
  const path = join(fleet.dir, name);
  mkdirSync(path);
  for (const [file, content] of Object.entries(files)) writeFileSync(join(path, file), content);
  return path;
}

/** It takes no room on the disk. */
function hugeFile(name: string): string {
  const path = join(folder(name, { huge: '' }), 'huge');
  truncateSync(path, 5 * GB);
  return path;
}

test('a folder is listed in order, with sizes, modes, owners, times and links, page by page', async () => {
  const path = folder('site', { 'log.10': '', 'log.9': 'nine', App: '' });
  mkdirSync(join(path, 'www'));
  chmodSync(join(path, 'log.9'), 0o4640);
  symlinkSync('www', join(path, 'current'));

  const { items, entry } = await list(`${path}/www/..`);

  expect(entry).toMatchObject({ name: 'site', type: 'directory' });
  expect(items).toMatchObject([
    { name: 'www', type: 'directory', size: null },
    { name: 'App', type: 'file', size: 0 },
    { name: 'current', type: 'link', target: 'www' },
    { name: 'log.9', size: 4, mode: 'rwSr-----', owner: userInfo().username, modifiedAt: expect.any(String) },
    { name: 'log.10' },
  ]);
  expect(await fleet.client.list(ROUTE, { path }, 2)).toEqual(items.slice(0, 2));
  expect(await list(path, { limit: 2, cursor: '2' })).toMatchObject({
    items: items.slice(2, 4),
    nextCursor: '4',
    total: 5,
  });
  expect(await list(path, { filter: 'LOG' })).toMatchObject({ items: items.slice(3), nextCursor: null });
  expect(await list(`${path}/current`)).toMatchObject({ entry: { type: 'directory' }, items: [] });
  expect((await list('~')).path).toBe(userInfo().homedir);
  await expect(list(`${path}/absent`)).rejects.toMatchObject({
    status: 404,
    message: `web-1: ${path}/absent does not exist.`,
  });
  await expect(list('/a\0b')).rejects.toMatchObject({ status: 400 });
  expect((await fleet.cli(['files', 'web-1', path])).stdout).toMatch(/\nlrwxrwxrwx .* current -> www\n/);
});

test('every name can be opened by the text that it is listed as', async () => {
  const path = folder('odd');
  const names = ['a b"%#?&+', 'line\nbreak', '-rf', 'é世界', 'a\\x2db', 'a\\xff', '\u202etxt.exe'].map(
    (name) => Buffer.from(name),
  );
  names.push(Buffer.from([0x61, 0xff]));
  for (const name of names)
    writeFileSync(Buffer.concat([Buffer.from(`${path}/`), name]), name.toString('hex'));

  const listed = (await list(path)).items.map(({ name }) => name);
  const contents: string[] = [];
  for (const name of listed)
    contents.push(String(Buffer.concat(await (await download(`${path}/${name}`)).toArray())));

  expect(listed).toEqual(
    expect.arrayContaining(['line\\x0abreak', 'é世界', 'a\\x2db', 'a\\xff', 'a\\x5cxff']),
  );
  expect(contents.sort()).toEqual(names.map((name) => name.toString('hex')).sort());
});

test('a preview is the start of a text, and nothing of what is not text', async () => {
  const path = folder('previews', { short: 'héllo\n', long: `a${'é'.repeat(200 * KB)}`, binary: 'a\0b' });

  expect(await preview(`${path}/short`)).toMatchObject({ text: 'héllo\n', isCut: false });
  expect(await preview(`${path}/long`)).toMatchObject({ text: `a${'é'.repeat(128 * KB - 1)}`, isCut: true });
  expect(await preview(`${path}/binary`)).toMatchObject({ text: null });
  expect((await fleet.cli(['files', 'cat', 'web-1', '/proc/version'])).stdout).toBe(
    readFileSync('/proc/version', 'utf8'),
  );
});

test('FIFOs, devices and folders are refused at once', async () => {
  const path = folder('special');
  execFileSync('mkfifo', [join(path, 'pipe')]);

  expect((await list(`${path}/pipe`)).entry.type).toBe('fifo');
  for (const special of [`${path}/pipe`, '/dev/zero', path]) {
    for (const read of [preview, download])
      await expect(read(special)).rejects.toMatchObject({ code: 'NOT_A_FILE' });
  }
});

test('a download arrives whole, is never a page, and is audited', async () => {
  const bytes = randomBytes(20 * MB + 1);
  const path = folder('downloads', { 'dump.html': bytes, empty: '' });
  const get = (name: string) => fleet.cli(['files', 'get', 'web-1', `${path}/${name}`, '--to', 'saved']);

  expect(await get('dump.html')).toMatchObject({ code: 0, stdout: 'Saved saved/dump.html (20 MB).\n' });
  expect(sha256(readFileSync(join(fleet.dir, 'saved/dump.html')))).toBe(sha256(bytes));
  const ending = await until(
    async () =>
      (await fleet.client.list('/audit-logs', { action: 'file' }, 2)).filter(
        ({ details }) => details.path === `${path}/dump.html`,
      ).length === 2 && fleet.client.list('/audit-logs', { action: 'file' }, 2),
  );
  expect(ending).toMatchObject([
    { action: 'file.download.end', outcome: 'ok', details: { bytes: bytes.length } },
    { action: 'file.download', outcome: 'ok', target: 'web-1', details: { user: userInfo().username } },
  ]);
  expect((await get('dump.html')).stderr).toContain('--force');
  expect((await get('empty')).stdout).toContain('(0 B)');
  expect(
    (await adminOf(fleet).ask(`HEAD ${ROUTE}/content?path=${path}/dump.html`)).headers.get('content-type'),
  ).toBe('application/octet-stream');
  await until(() => readers().length === 0);
});

test('a download that is not read holds up nothing, and its reader ends with it', async () => {
  const response = await download(hugeFile('stalled'));

  expect(response.headers['content-length']).toBe(String(5 * GB));
  expect(await fleet.output(await fleet.run({ command: 'echo ran' }))).toBe('ran\n');
  expect((await list('/')).total).toBeGreaterThan(0);

  response.destroy();
  await until(() => readers().length === 0);
});

test('a download breaks, and saves nothing, when the file shrinks or the agent dies', async () => {
  const path = hugeFile('broken');
  const shrinking = await download(path);
  truncateSync(path, MB);
  await expect(finished(shrinking.resume())).rejects.toThrow('aborted');

  truncateSync(path, 5 * GB);
  const saved = folder('partial');
  const cli = fleet.spawnCli(['files', 'get', 'web-1', path, '--to', saved]);
  await until(() => readdirSync(saved).length > 0);
  const [{ pid }] = readers();
  await agent.process.kill();

  expect(await cli.finished).toMatchObject({ code: 1, stderr: expect.stringContaining('broke off') });
  expect(readdirSync(saved)).toEqual([]);
  await until(() => !listProcesses().some((other) => other.pid === pid));
  await agent.start();
});

test('reading takes a right of its own, and a download ends with it', async () => {
  const admin = await addPerson(fleet, 'alma', { default: 'admin' });
  const broad = await admin.key({ scopes: ['read:*', 'write:*', 'open:terminal'] });
  const narrow = await admin.key({ scopes: ['browse:files'] });
  expect(await broad.status(`GET ${ROUTE}`)).toBe(403);
  const headers = { authorization: `Bearer ${narrow.token}` };
  const response = await fleet.client.open(`${ROUTE}/content`, {
    query: { path: hugeFile('revoked') },
    headers,
  });

  await admin.ask(`DELETE /apikeys/${narrow.id}`);

  await expect(finished(response.resume())).rejects.toThrow('aborted');
  await until(() => readers().length === 0);
});
