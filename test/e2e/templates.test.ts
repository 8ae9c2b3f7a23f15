import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import type { Page } from '../../shared/api/fields.ts';
import type { Job } from '../../shared/api/jobs.ts';
import type { JobTemplate } from '../../shared/api/templates.ts';
import { sharedFleet } from '../support/fixtures.ts';
import { addPerson, adminOf, cliWithInput } from '../support/people.ts';
import { isSigned } from '../support/template-s3.ts';
import { startSite } from '../support/template-servers.ts';

const fleet = sharedFleet();
const templates = (query = {}): Promise<JobTemplate[]> => fleet.client.list('/job-templates', query);
const namesOf = async (query: object): Promise<string> =>
  (await templates(query)).map(({ name }) => name).join(' ');
const use = (...args: string[]) => fleet.cli(['templates', 'use', ...args]);

describe('the API', () => {
  test('lists the templates by category, by text and in pages', async () => {
    expect(await namesOf({ category: 'monitoring' })).toBe(
      'api-health-check disk-monitor dns-check heartbeat port-check ssl-cert-check',
    );
    expect(await namesOf({ category: 'maintenance' })).toBe('db-vacuum file-cleanup');
    expect(await namesOf({ category: 'data' })).toBe(
      'csv-export db-query-report http-data-sync mysql-backup pg-backup s3-upload',
    );
    expect(await namesOf({ category: 'notification' })).toBe(
      'email-report ntfy-notify pushover-notify slack-notify telegram-notify',
    );
    expect(await namesOf({ search: 'POSTGRES', category: 'data' })).toBe('db-query-report pg-backup');

    const first = await fleet.api<Page<JobTemplate>>('/job-templates?limit=10');
    const second = await fleet.api<Page<JobTemplate>>('/job-templates', {
      query: { cursor: String(first.nextCursor) },
    });
    expect([...first.items, ...second.items]).toEqual(await templates());
    expect([first.items.length, second.nextCursor]).toEqual([10, null]);
    expect(await adminOf(fleet).status('GET /job-templates?category=other')).toBe(400);
    expect(await adminOf(fleet).status('GET /job-templates/constructor')).toBe(404);
  });

  test('gives definitions that /apply takes as they are, and keeps operators from the powerful ones', async () => {
    const operator = await addPerson(fleet, 'operator', { shop: 'operator' });
    const jobs = (await templates()).map(({ definition }) => definition);
    await fleet.api('/apply', { method: 'POST', body: { jobs, project: 'shop' } });
    const { status, body } = await operator.ask('POST /runs', {
      project: 'shop',
      job: 'heartbeat',
      params: { COMMAND: 'true' },
    });
    expect([status, body.error.message]).toEqual([403, expect.stringContaining('maintainer or above')]);
    expect(jobs.filter(({ runBy }) => !runBy).map(({ name }) => name)).toEqual([
      'disk-monitor',
      'port-check',
      'ssl-cert-check',
    ]);
  });
});

describe('the scripts', () => {
  const inRepository = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));
  const python = (args: string[], env = {}) =>
    fleet.spawn(['python3', '-B', ...args], { env: { PYTHONPATH: inRepository('python'), ...env } }).finished;

  /** Runs code beside a template's functions, without its `main`. */
  async function evaluate(template: string, expression: string): Promise<unknown> {
    const { definition } = await fleet.api<JobTemplate>(`/job-templates/${template}`);
    const code = `import json, sys; __name__ = "loaded"; exec(sys.argv[1]); print(json.dumps(${expression}))`;
    const { stdout, stderr } = await python(['-c', code, definition.script ?? '']);
    expect(stderr).toBe('');
    return JSON.parse(stdout);
  }

  test('read every parameter with the default that it declares, and define nothing twice', async () => {
    for (const { name, definition } of await templates()) {
      const { script = '', params = [], rehearsal = false } = definition;
      expect(script.includes('is_rehearsal()'), name).toBe(rehearsal);
      expect(script, name).not.toContain('from parts');
      const defined = [...script.matchAll(/^(?:def |class )?(\w+)(?:\(|:| =)/gm)].map(([, word]) => word);
      expect(defined, name).toEqual([...new Set(defined)]);
      for (const parameter of params) {
        const [, prefix] = /^(\w+)_(?:AUTH|TOKEN)$/.exec(parameter.name) ?? [];
        if (script.includes(`authorization("${prefix}")`)) continue;
        const read = new RegExp(
          `(?:text|secret|number|choice|flag|items)\\(["']${parameter.name}["'](?:, ["']?([^"',)]*))?`,
        ).exec(script);
        expect(read, `${name} ${parameter.name}`).not.toBeNull();
        if (parameter.default !== undefined)
          expect(read?.[1]?.toLowerCase(), `${name} ${parameter.name}`).toBe(
            String(parameter.default).toLowerCase(),
          );
      }
    }
  });

  test('run by hand, as served and from the repository', async () => {
    const { address } = await startSite(() => 'ok');
    const served = join(mkdtempSync(join(fleet.dir, 'script-')), 'check.py');
    writeFileSync(served, (await templates({ search: 'port-check' }))[0]?.definition.script ?? '');
    expect(await python([served], { ADDRESSES: address })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('accepted a connection'),
    });
    expect(await python([inRepository('hub/templates/python/port-check.py')])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^\S+ ERROR +ADDRESSES is required\.\n$/),
    });
  });

  test("s3-upload, and the stand-in that checks it, agree with AWS's published example", async () => {
    const key = 'wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY';
    const headers = {
      date: 'Fri, 24 May 2013 00:00:00 GMT',
      host: 'examplebucket.s3.amazonaws.com',
      'x-amz-content-sha256': '44ce7dd67c959e0d3524ffac1771dfbba87d2b6b4b4e99e42034a8b803f8b072',
      'x-amz-date': '20130524T000000Z',
      'x-amz-storage-class': 'REDUCED_REDUNDANCY',
    };
    const authorization =
      'AWS4-HMAC-SHA256 Credential=AKIAIOSFODNN7EXAMPLE/20130524/us-east-1/s3/aws4_request, ' +
      `SignedHeaders=${Object.keys(headers).join(';')}, ` +
      'Signature=98ad721746da40c64f1a55b78f14c238d841ea1380cd77a1b5971af0ece108bd';
    const url =
      'object_url("https://{bucket}.s3.amazonaws.com", "us-east-1", "examplebucket", "test$file.text")';
    const signing = `sign_put(${url}, ${JSON.stringify(headers)}, "us-east-1", "AKIAIOSFODNN7EXAMPLE", "${key}")`;
    expect(await evaluate('s3-upload', `[${url}, ${signing}]`)).toEqual([
      `https://${headers.host}/test%24file.text`,
      authorization,
    ]);
    const body = Buffer.from('Welcome to Amazon S3.');
    expect(
      isSigned({ method: 'PUT', url: '/test$file.text', headers: { ...headers, authorization }, body }, key),
    ).toBe(true);
  });

  // Only the rule is asked: no job is ever aimed at these folders.
  test.runIf(process.platform === 'linux')('file-cleanup knows which folders are dangerous', async () => {
    const dangerous =
      '/ /etc /etc/nginx /usr/local /var /var/lib /var/lib/docker/volumes /home /home/x /root /srv /srv/x/.ssh /srv/x/.drover/hub'.split(
        ' ',
      );
    const usual =
      '/tmp/uploads /var/log /var/backups /srv/shop/cache /home/x/Downloads /var/lib/shop/exports /etcetera'.split(
        ' ',
      );
    const paths = JSON.stringify([...dangerous, ...usual]);
    expect(await evaluate('file-cleanup', `[path for path in ${paths} if is_dangerous(Path(path))]`)).toEqual(
      dangerous,
    );
  });
});

describe('drover templates', () => {
  test('lists them, and shows one as a file for apply', async () => {
    expect((await fleet.cli(['templates', '--search', 'inodes'])).stdout).toMatch(
      /^TEMPLATE .*\ndisk-monitor +monitoring +Fail if .*\n$/,
    );
    expect(JSON.parse((await fleet.cli(['templates', '--json'])).stdout)).toHaveLength(19);
    const { stdout } = await fleet.cli(['templates', 'show', 'pg-backup']);
    expect(stdout).toMatch(/^# Its servers need: python3, pg_dump\n/);
    expect(await cliWithInput(fleet, ['apply', '-f', '-'], stdout)).toMatchObject({ code: 0 });
    const [template] = await templates({ search: 'pg-backup' });
    expect((await fleet.api<Job>('/jobs/pg-backup')).definition.script).toBe(template?.definition.script);
  });

  test('saves a job that runs as it says, and never overwrites one', async () => {
    const { url, json } = await startSite(() => ({ ok: true }));
    const args = [
      'telegram-notify',
      '--name',
      'tell',
      '--on',
      'local',
      '-p',
      'CHAT_ID=-100',
      '-p',
      `BASE_URL=${url}`,
    ];
    expect((await use(...args, '--dry-run')).stdout).toBe('Would save the job tell. Nothing was saved.\n');
    const { stdout } = await use(...args);
    expect(stdout).toContain('  drover secrets set TELEGRAM_BOT_TOKEN\n');
    expect(stdout).toContain('  drover run tell -p MESSAGE=...\n');
    await cliWithInput(fleet, ['secrets', 'set', 'TELEGRAM_BOT_TOKEN'], '1:the-key');
    expect(await fleet.cli(['run', 'tell', '-p', 'MESSAGE=Hello'])).toMatchObject({ code: 0 });
    expect(json()).toMatchObject([{ chat_id: '-100', text: 'Hello' }]);

    expect((await use('port-check', '--name', 'tell')).stderr).toMatch(/tell exists already.* --name/);
    expect(await fleet.api('/jobs/tell')).toMatchObject({ version: 1, category: 'notification' });
  });

  test('saves a schedule', async () => {
    const { stdout } = await use(
      'disk-monitor',
      '-p',
      `PATHS=${fleet.dir}`,
      '--cron',
      '0 3 29 2 *',
      '--tz',
      'Europe/Berlin',
      '--json',
    );
    expect(JSON.parse(stdout).jobs).toMatchObject([{ name: 'disk-monitor', change: 'created' }]);
    expect((await fleet.api<Job>('/jobs/disk-monitor')).definition.schedules).toEqual([
      { cron: '0 3 29 2 *', timezone: 'Europe/Berlin' },
    ]);
  });

  test.concurrent.each([
    ['nothing', 'There is no template nothing. List them with: drover templates'],
    ['db-vacuum -p PGPASSWORD=hunter22', 'Leave it out, and run: drover secrets set PGPASSWORD'],
    ['port-check -p HOST=a', 'port-check has no parameter HOST. It has: ADDRESSES, TIMEOUT_SECONDS'],
    ['port-check -p TIMEOUT_SECONDS=soon', 'drover: The parameter TIMEOUT_SECONDS must be a number'],
    ['file-cleanup -p PATTERNS=', '-p PATTERNS is empty.'],
    ['port-check --cron @daily', 'Add -p ADDRESSES=...'],
    ['port-check --tz UTC', '--tz goes with --cron.'],
    ['port-check --name a/b', '--name: A name is'],
  ])('refuses: use %s', async (line, advice) => {
    const { code, stderr } = await use(...line.split(' '));
    expect([code, stderr]).toEqual([1, expect.stringContaining(advice)]);
    expect(stderr).not.toContain('hunter22');
  });
});
