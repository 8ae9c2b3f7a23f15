import { execFileSync } from 'node:child_process';
import {
  existsSync,
  lutimesSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  statfsSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DAY } from '../../shared/units.ts';
import { sharedFleet } from '../support/fixtures.ts';
import { freePort } from '../support/ports.ts';
import { COMPLETED, runTemplate, type Values } from '../support/template-jobs.ts';
import { certificate, startDns, startSite } from '../support/template-servers.ts';

const fleet = sharedFleet();
const TOKEN = 'a-token-for-one-host';

describe('api-health-check', () => {
  const check = (params: Values, changes = {}) => runTemplate(fleet, 'api-health-check', params, changes);

  test('passes what is healthy, and names each address that is not', async () => {
    const { url } = await startSite(({ url }, response) =>
      response.writeHead(url.startsWith('/down') ? 503 : 200).end(url === '/empty' ? '' : 'all is well'),
    );
    expect(await check({ URLS: `${url}/a?x=1,2, ${url}/größe`, EXPECTED_TEXT: 'well' })).toMatchObject(
      COMPLETED,
    );
    expect(await check({ URLS: `${url}/down`, EXPECTED_STATUS: '200,503' })).toMatchObject(COMPLETED);
    expect(
      await check({ URLS: `${url}/down?key=hidden ${url}/a ${url}/empty`, EXPECTED_TEXT: 'well' }),
    ).toMatchObject({
      status: 'failed',
      error: `2 of 3 checks failed. ${url}/down answered with HTTP 503. ${url}/empty answered without the text "well".`,
    });
  });

  test('gives up on an answer that never ends', async () => {
    const { url } = await startSite((_, response) => {
      const drip = setInterval(() => response.write('.'), 20);
      return response.on('close', () => clearInterval(drip));
    });
    const { error } = await check({ URLS: url, EXPECTED_TEXT: 'well', TIMEOUT_SECONDS: 0.3 });
    expect(error).toBe(`${url} took longer than 0.3 s.`);
  });

  test('sends its token only when asked, and not after a redirect to another host', async () => {
    const other = await startSite(() => 'ok');
    const site = await startSite(({ url }, response) =>
      response.writeHead(302, { location: url === '/' ? '/moved' : other.url }).end(),
    );
    await check({ URLS: site.url, HEALTH_CHECK_TOKEN: TOKEN, EXPECTED_STATUS: 302 });
    expect(
      await check({ URLS: site.url, HEALTH_CHECK_AUTH: 'bearer', HEALTH_CHECK_TOKEN: TOKEN }),
    ).toMatchObject(COMPLETED);
    expect([...site.seen, ...other.seen].map(({ headers }) => headers.authorization)).toEqual([
      undefined,
      `Bearer ${TOKEN}`,
      `Bearer ${TOKEN}`,
      undefined,
    ]);
  });

  test('verifies TLS, and does not follow a redirect out of it', async () => {
    const tls = await certificate(fleet.dir);
    const plain = await startSite(() => 'ok');
    const { url } = await startSite(
      ({ url }, response) => (url === '/' ? 'ok' : response.writeHead(301, { location: plain.url }).end()),
      tls,
    );
    expect((await check({ URLS: url })).error).toMatch(/its certificate is not valid/);
    const { error } = await check({ URLS: `${url} ${url}/out` }, { env: { SSL_CERT_FILE: tls.caFile } });
    expect(error).toBe(
      `1 of 2 checks failed. ${url} pointed to an address without TLS, which was not followed.`,
    );
    expect(plain.seen).toEqual([]);
  });
});

test('disk-monitor measures as df does, and fails at a limit', async () => {
  const check = (params: Values) =>
    runTemplate(fleet, 'disk-monitor', {
      PATHS: fleet.dir,
      MAX_USED_PERCENT: 100,
      MAX_INODES_PERCENT: 100,
      ...params,
    });
  expect(await check({})).toMatchObject(COMPLETED);
  const { error = '' } = await check({ MAX_USED_PERCENT: 0 });
  const { blocks, bfree, bavail } = statfsSync(fleet.dir);
  const reported = Number(/is ([\d.]+)% full, .* over the limit of 0%/.exec(error)?.[1]);
  expect(Math.abs(reported - (100 * (blocks - bfree)) / (blocks - bfree + bavail))).toBeLessThan(5);
  expect((await check({ PATHS: `${fleet.dir},${fleet.dir}/gone`, MIN_FREE_GB: 1e9 })).error).toMatch(
    /^2 of 2 .* under the minimum of 1000000000 GB\. Cannot measure .*gone: No such file/,
  );
});

test.each([
  ['with a year left', {}, /^$/],
  ['that expires soon', { daysLeft: 5 }, /expires on \d{4}-\d\d-\d\d, in 5\.0 days\.$/],
  ['that has expired', { daysLeft: -1 }, /not valid: certificate has expired\.$/],
  ['for another name', { name: 'other.test' }, /not valid: IP address mismatch/],
])('ssl-cert-check judges a certificate %s', async (_, kind, verdict) => {
  const tls = await certificate(fleet.dir, kind);
  const { address } = await startSite(() => 'ok', tls);
  const { status, error = '' } = await runTemplate(fleet, 'ssl-cert-check', {
    HOSTS: address,
    CA_FILE: tls.caFile,
  });
  expect(error).toMatch(verdict);
  expect(status).toBe(error ? 'failed' : 'completed');
});

test('port-check tells an open port from a closed one', async () => {
  const { address } = await startSite(() => 'ok');
  const closed = `127.0.0.1:${await freePort()}`;
  expect(await runTemplate(fleet, 'port-check', { ADDRESSES: address })).toMatchObject(COMPLETED);
  const { status, error } = await runTemplate(fleet, 'port-check', {
    ADDRESSES: `${closed},${address},no-port`,
  });
  expect(status).toBe('failed');
  expect(error).toContain(
    `2 of 3 checks failed. Cannot connect to ${closed}: Connection refused. "no-port" is not an address.`,
  );
});

describe('dns-check', () => {
  const check = (params: Values, changes = {}) =>
    runTemplate(
      fleet,
      'dns-check',
      { DOMAIN: 'shop.test', STATE_FOLDER: join(fleet.dir, 'dns'), ...params },
      changes,
    );

  test('fails once when the addresses change, and a rehearsal does not use that up', async () => {
    const zone = { 'shop.test': ['192.0.2.2', '192.0.2.1'] };
    const params = { DNS_SERVER: await startDns(zone) };
    const job = { name: 'watch-shop' };
    expect(await check(params, job)).toMatchObject({
      ...COMPLETED,
      outputs: { addresses: '192.0.2.1, 192.0.2.2' },
    });
    zone['shop.test'] = ['192.0.2.9'];
    const changed = {
      status: 'failed',
      error: 'shop.test has changed from 192.0.2.1, 192.0.2.2 to 192.0.2.9.',
    };
    expect(await check(params, { ...job, rehearse: true })).toMatchObject(changed);
    expect(await check(params, job)).toMatchObject(changed);
    expect(await check(params, job)).toMatchObject(COMPLETED);
  });

  test('compares with what is expected, also in an answer that needs TCP', async () => {
    const many = Array.from({ length: 40 }, (_, index) => `192.0.2.${index}`);
    const DNS_SERVER = await startDns({ 'shop.test': [...many, '20010db8'.padEnd(31, '0') + 1] });
    expect(await check({ DNS_SERVER, RECORD_TYPE: 'AAAA', EXPECTED: '2001:DB8:0::1' })).toMatchObject(
      COMPLETED,
    );
    expect((await check({ DNS_SERVER, EXPECTED: many.slice(0, -1).join() })).error).toBe(
      'shop.test resolves to 192.0.2.39, which is not among EXPECTED.',
    );
    expect((await check({ DNS_SERVER, DOMAIN: 'gone.test' })).error).toMatch(
      /gone.test: there is no such name/,
    );
  });

  test("uses the system's resolver by default", async () => {
    expect(await check({ DOMAIN: 'localhost', EXPECTED: '127.0.0.1' })).toMatchObject(COMPLETED);
  });
});

describe('heartbeat', () => {
  const beat = (params: Values, changes = {}) => runTemplate(fleet, 'heartbeat', params, changes);

  test('reports the start and the result of its command, and in a rehearsal does neither', async () => {
    const { url, seen } = await startSite(() => 'OK');
    const mark = join(fleet.dir, 'worked');
    const params = { HEARTBEAT_URL: `${url}/key?a=1`, PINGS: 'start-success-fail', COMMAND: `touch ${mark}` };
    expect(await beat(params, { rehearse: true })).toMatchObject(COMPLETED);
    expect(existsSync(mark)).toBe(false);
    expect(await beat(params)).toMatchObject(COMPLETED);
    expect(existsSync(mark)).toBe(true);
    expect((await beat({ ...params, COMMAND: 'exit 3' })).error).toBe('The command failed with exit code 3.');
    const slow = await beat({ ...params, PINGS: 'success', COMMAND: 'sleep 600', TIMEOUT_SECONDS: 0.1 });
    expect(slow.error).toBe('The command took longer than 0.1 s.');
    expect(seen.map(({ url }) => url)).toEqual([
      '/key/start?a=1',
      '/key?a=1',
      '/key/start?a=1',
      '/key/fail?a=1',
    ]);
  });

  test('fails if the watchdog refuses three times, and does not show its key', async () => {
    const { url, seen } = await startSite(({ url }, response) =>
      response.writeHead(404).end(`Cannot GET ${url}`),
    );
    expect(await beat({ HEARTBEAT_URL: `${url}/${TOKEN}` })).toMatchObject({
      status: 'failed',
      error: `The watchdog was not told. ${url} answered with HTTP 404: Cannot GET /***`,
    });
    expect(seen).toHaveLength(3);
  });
});

describe('file-cleanup', () => {
  const clean = (params: Values, changes = {}) => runTemplate(fleet, 'file-cleanup', params, changes);
  const filesIn = (folder: string): string[] =>
    execFileSync('find', ['.', '-type', 'f'], { cwd: folder }).toString().trim().split('\n').sort();

  function age(path: string, days: number): void {
    const time = new Date(Date.now() - days * DAY);
    lutimesSync(path, time, time);
  }

  function folderWith(ages: Record<string, number>): string {
    const folder = mkdtempSync(join(fleet.dir, 'files-'));
    for (const [name, days] of Object.entries(ages)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), '12345');
      age(join(folder, name), days);
    }
    return folder;
  }

  test('deletes old files that match, and follows no link', async () => {
    const outside = folderWith({ 'precious.log': 99 });
    const FOLDER = folderWith({
      'old.log': 31,
      'new.log': 29,
      'old.txt': 31,
      'a/b/öld.gz': 31,
      '.git/old.log': 31,
    });
    symlinkSync(outside, join(FOLDER, 'folder.log'));
    symlinkSync(join(outside, 'precious.log'), join(FOLDER, 'file.log'));
    for (const link of ['folder.log', 'file.log']) age(join(FOLDER, link), 99);
    const params = { FOLDER, PATTERNS: '*.log, *.gz' };

    const rehearsal = await clean({ ...params, RECURSIVE: false }, { rehearse: true });
    expect(rehearsal.output).toContain('Would delete 1 of the files');
    expect(filesIn(FOLDER)).toHaveLength(5);
    expect(await clean(params)).toMatchObject({ ...COMPLETED, outputs: { files: '2', bytes: '10' } });
    expect(filesIn(FOLDER)).toEqual(['./.git/old.log', './new.log', './old.txt']);
    expect(readdirSync(FOLDER)).toEqual(expect.arrayContaining(['folder.log', 'file.log']));
    expect(filesIn(outside)).toEqual(['./precious.log']);
  });

  test('refuses a home, a link, and an age of nothing', async () => {
    const FOLDER = folderWith({ old: 99 });
    symlinkSync(FOLDER, `${FOLDER}-link`);
    expect((await clean({ FOLDER }, { env: { HOME: FOLDER } })).error).toMatch(/holds a system or a home/);
    expect((await clean({ FOLDER: `${FOLDER}-link` })).error).toMatch(/links are not followed/);
    expect((await clean({ FOLDER, OLDER_THAN_DAYS: 0 })).error).toMatch(
      /^OLDER_THAN_DAYS must be a number from/,
    );
    expect(filesIn(FOLDER)).toEqual(['./old']);
  });
});
