import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { pack } from 'tar-stream';
import { afterAll, beforeAll, expect } from 'vitest';
import { FAILED_CLEANLY } from '../../../shared/catalog/operations.ts';
import { appOf } from '../../../test/support/provision.ts';
import { test } from '../../../test/support/scratch-server.ts';

const served = new Map<string, Uint8Array | string>();
const site = createServer(({ url }, response) =>
  response.writeHead(served.has(url) ? 200 : 404).end(served.get(url)),
);
beforeAll(() => once(site.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => site.close());

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const address = (name: string) => `http://127.0.0.1:${site.address().port}/${name}`;
const says = (word: string) => Buffer.from(`#!/bin/sh\necho ${word}\n`);
const run = (server) => execFileSync(join(server.appsDir, '.bin/tool')).toString().trim();

function tarGz(...entries): Promise<Buffer> {
  const archive = pack();
  for (const { content, ...header } of entries) archive.entry(header, content);
  archive.finalize();
  return buffer(archive).then(gzipSync);
}

function release(name: string, bytes: Uint8Array, path: string, check: object = { sha256: sha256(bytes) }) {
  served.set(`/${name}`, bytes);
  const download = { url: address(name), ...check };
  const downloads = { x64: download, arm64: download };
  return appOf({ methods: [{ id: 'a', type: 'binary', downloads, programs: { tool: path } }] });
}

const tree = async (version: string) => {
  const program = '#!/bin/sh\ncat "$(dirname "$(readlink -f "$0")")/../share/version"';
  const bytes = await tarGz(
    { name: `tool-${version}/bin/tool`, content: program, mode: 0o4777 },
    { name: `tool-${version}/share/version`, content: version },
  );
  return release(`tool-${version}.tar.gz`, bytes, 'tool-*/bin/tool');
};

test('a program has its whole tree, and what it replaced comes back', async ({ server }) => {
  const { apps, appsDir } = server;
  mkdirSync(join(appsDir, '.bin'), { recursive: true });
  writeFileSync(join(appsDir, '.bin/tool'), says('by hand'), { mode: 0o755 });
  const [first, second] = [await tree('1'), await tree('2')];
  await apps.apply(first);
  expect(run(server)).toBe('1');
  expect(statSync(join(appsDir, '.bin/tool')).mode & 0o7777).toBe(0o755);
  const { changeId } = await apps.apply(second);
  expect(run(server)).toBe('2');

  served.clear();
  await apps.rollBack(second, changeId);
  expect(run(server)).toBe('1');
  expect(await apps.apply(first)).toMatchObject({ exitCode: 0 });
  await apps.uninstall(first);
  expect(run(server)).toBe('by hand');
  expect(server.leftOver()).toEqual(['.bin', '.bin/tool']);
});

test('a zip, a bare file and a compressed one are installed, also by a list of checksums', async ({
  server,
}) => {
  const bare = says('bare');
  served.set('/sums', `\ufeff${sha256(bare).toUpperCase()} *dist/tool\r\n${sha256('other')}  other-tool\r\n`);
  const cases = {
    zip: release('tool.zip', zipSync({ 'my tool/tool': says('zip') }), 'my tool/tool'),
    bare: release('tool', bare, 'tool', { checksums: address('sums') }),
    gzip: release('tool-linux.gz', gzipSync(says('gzip')), 'tool-linux'),
  };
  for (const [word, app] of Object.entries(cases)) {
    await server.apps.apply(app);
    expect(run(server)).toBe(word);
  }
});

const REFUSED = {
  'Nothing was unpacked': async () => release('tool', says('a'), 'tool', { sha256: sha256('b') }),
  'could not be downloaded': async () => release('tool', says('a'), 'tool', { checksums: address('absent') }),
  'no tar archive': async () => release('a.tgz', Buffer.from('<html>'), 'tool'),
  'has no tool. At its top it has: other': async () =>
    release('a.tgz', await tarGz({ name: 'other', content: 'a' }), 'tool'),
  'a path that leads out of its folder: ../../../out': async () =>
    release('a.tgz', await tarGz({ name: '../../../out', content: 'a' }), 'tool'),
  'a path that leads out of its folder: ../out': async () =>
    release('a.zip', zipSync({ '../out': says('a') }), 'tool'),
  'a link that leads out of its folder: tool': async () =>
    release('a.tgz', await tarGz({ name: 'tool', type: 'symlink', linkname: '../../other' }), 'tool'),
};

test.for(Object.keys(REFUSED))('a bad download leaves nothing: %s', async (reason, { server }) => {
  const result = await server.apps.apply(await REFUSED[reason]());
  expect(result).toMatchObject({ exitCode: FAILED_CLEANLY, reason: expect.stringContaining(reason) });
  expect(server.leftOver()).toEqual([]);
});

test('a download and what it unpacks to are bounded', ({ server }) => {
  const tools = readFileSync(new URL('binary.sh', import.meta.url), 'utf8');
  const attempt = (calls: string) => () =>
    execFileSync('sh', ['-ec', `unpacked_bytes=999 unpacked_size=small\n${tools}\n${calls}`], {
      cwd: server.dir,
      stdio: 'pipe',
    });
  expect(attempt('fetch() { yes; }; download_within endless download 999 small')).toThrow(
    /\nendless is larger than small/,
  );
  writeFileSync(join(server.dir, 'download'), gzipSync(Buffer.alloc(1000)));
  expect(attempt('unpack_file tool gzip -d -c')).toThrow('Unpacked, it is larger than small');
});

test('preflight names the architectures that there is a download for', async ({ server }) => {
  server.addCommand('uname', 'echo Linux riscv64');
  const { missing } = await server.apps.plan(await tree('1'));
  expect(missing).toEqual([
    { what: 'Linux on x64 or arm64', why: expect.stringContaining('riscv64'), packages: [] },
  ]);
});
