import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { test } from '../support/fixtures.ts';
import { addPerson, adminOf, cliWithInput, PASSWORD } from '../support/people.ts';
import { google, vault } from '../support/stand-ins.ts';
import { until } from '../support/until.ts';

const ONE_LINE = `kx7Qp2 it's "Zr9Lk4Vb$/+ü`;
const MANY_LINES = `-----BEGIN KEY-----\nTq81LmWv${'0123456789'.repeat(6)}\n  Hy55dNc3 indented\n-----END KEY-----`;
const TELLTALES = [
  'kx7Qp2',
  'Zr9Lk4Vb',
  'Tq81LmWv',
  'Hy55dNc3',
  ...[ONE_LINE, MANY_LINES].map((text) => Buffer.from(text).toString('base64').slice(4, 20)),
];

/** Every file under the folders that holds one of the texts. */
function search(folders, texts) {
  const files = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile()),
  );
  const holds = (path) => existsSync(path) && texts.some((text) => readFileSync(path).includes(text));
  return files.map(({ parentPath, name }) => join(parentPath, name)).filter(holds);
}

const set = (fleet, name, value, ...flags) => cliWithInput(fleet, ['secrets', 'set', name, ...flags], value);
/** Shows a value without giving it away. */
const REVERSED = `${process.execPath} -p '[...process.env.VALUE].reverse().join("")'`;
const reversed = (text) => `${[...text].reverse().join('')}\n`;

describe.concurrent('secrets', () => {
  test('are masked in the stream and the store, and are nowhere on disk or in a command line', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub(['--no-agent', '--log-level', 'debug']);
    const agent = await fleet.addAgent('one');
    const ada = await addPerson(fleet, 'ada');
    const key = await ada.key({});
    await set(fleet, 'ONE', `${ONE_LINE}\n`);
    await set(fleet, 'MANY', MANY_LINES);
    const go = fleet.signal('go');
    const encode =
      'for (const v of [process.env.ONE, process.env.MANY]) console.log(JSON.stringify(v), encodeURIComponent(v))';
    const command = `set -x; env; echo $ONE "$MANY" >&2; export -p; echo "$MANY" | base64; printf "me:%s" "$ONE" | base64
      ${process.execPath} -e '${encode}'; LC_ALL=C; : "$ONE"; set +x
      printf %s "$ONE" | head -c 3; sleep 0.1; printf %s "$ONE" | tail -c +4; echo " waiting"; ${go.awaited}`;
    const runs = [[], ['--tty']].map((flags) =>
      fleet.spawnCli(['run', '--secret', 'ONE,MANY', ...flags, '--', command]),
    );
    for (const cli of runs) await cli.printed(/\*\*\* waiting/);

    const folders = [fleet.hubDir, agent.dataDir];
    const processes = (await fleet.spawn(['ps', '-Aww', '-o', 'args']).finished).stdout;
    expect(processes).toContain('echo " waiting"');
    expect(search([agent.dataDir], ['*** waiting'])).not.toEqual([]);
    expect(search(folders, TELLTALES)).toEqual([]);
    go.send();
    const results = await Promise.all(runs.map(({ finished }) => finished));
    const { items } = await fleet.api('/runs');
    const stored = await Promise.all(items.map(async (run) => fleet.output(await fleet.show(run))));
    for (const output of stored) expect(output).toMatch(/^ONE=\*\*\*\r?$/m);
    const shown = JSON.stringify([
      processes,
      results,
      stored,
      items,
      await fleet.api('/secrets'),
      await fleet.api('/audit-logs'),
    ]);
    expect(
      TELLTALES.filter((text) => (shown + fleet.hub.stderr + agent.process.stderr).includes(text)),
    ).toEqual([]);
    expect(search(folders, [...TELLTALES, PASSWORD, key.token, ada.token, `drt_${items[0].id}`])).toEqual([]);
  });

  test('arrive byte for byte, as a variable or as a file that is gone afterwards', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub();
    const binary = Buffer.concat([randomBytes(3000), Buffer.from('\0\r\n')]);
    writeFileSync(join(fleet.dir, 'expected'), binary);
    await set(fleet, 'VALUE', Buffer.from(`\ufeff${MANY_LINES.replaceAll('\n', '\r\n')}\r\n`, 'utf16le'));
    await set(fleet, 'FILE', binary, '--as-file');
    const command = `cmp "$FILE" ${fleet.dir}/expected && cat "$FILE" && echo " $FILE $(stat -fc %T "$FILE")" >&2; ${REVERSED}`;
    const { stdout, stderr } = await fleet.cli([
      'run',
      '--secret',
      'VALUE',
      '--secret',
      'FILE',
      '--',
      command,
    ]);
    expect(stdout).toBe(`***\r\n${reversed(MANY_LINES)}`);
    const [path, filesystem] = stderr.trim().split(' ');
    expect([filesystem, existsSync(join(path, '..'))]).toEqual(['tmpfs', false]);
  });

  test('that cannot work are refused, with the cause', async ({ fleet, expect }) => {
    await fleet.startHub();
    expect((await set(fleet, 'PIN', 'abc\n')).stderr).toContain('too short to be masked');
    expect((await set(fleet, 'LD_PRELOAD', 'a value')).stderr).toContain('decides which code runs');
    expect((await set(fleet, 'LATIN', Buffer.from('grüße', 'latin1'))).stderr).toContain('not UTF-8');
    expect((await set(fleet, 'NUL', 'a\0bcdef', '--exact')).stderr).toContain('must be delivered as a file');
    expect((await set(fleet, 'LARGE', 'x'.repeat(70_000))).code).toBe(1);
    expect((await fleet.cli(['run', '--secret', 'MISSING', '--', 'true'])).stderr).toContain(
      'There is no secret MISSING',
    );
    expect([(await fleet.api('/secrets')).items, (await fleet.api('/runs')).items]).toEqual([[], []]);
  });

  test('follow their precedence, and never cross to another project or user', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    await fleet.addAgent('one');
    const [ada, bob] = [
      await addPerson(fleet, 'ada', { default: 'maintainer' }),
      await addPerson(fleet, 'bob', { other: 'admin' }),
    ];
    await ada.ask('POST /apply', { jobs: [{ name: 'job', script: REVERSED, secrets: ['VALUE'] }] });
    await bob.ask('PUT /projects/other/secrets/VALUE', { value: 'of another project' });
    await bob.ask('PUT /users/me/secrets/VALUE', { value: 'of another user' });
    const seen = async (body) => {
      const answer = await ada.ask('POST /runs?wait=60&output=true', body);
      return answer.body.error?.code ?? reversed(answer.body.tasks[0].output.stdout.trim()).trim();
    };
    const both = async () => [
      await seen({ command: REVERSED, secrets: ['VALUE'] }),
      await seen({ job: 'job' }),
    ];

    expect(await both()).toEqual(['NO_SUCH_SECRET', 'NO_SUCH_SECRET']);
    await ada.ask('PUT /users/me/secrets/VALUE', { value: 'of the user' });
    expect(await both()).toEqual(['of the user', 'NO_SUCH_SECRET']);
    await ada.ask('DELETE /users/me/secrets/VALUE');
    await set(fleet, 'VALUE', 'of the hub', '--for-hub');
    expect(await both()).toEqual(['of the hub', 'of the hub']);
    await set(fleet, 'VALUE', 'of the project');
    expect(await both()).toEqual(['of the project', 'of the project']);
    await set(fleet, 'VALUE', 'of the server', '--for-server', 'one');
    await cliWithInput(fleet, ['secrets', 'set', 'VALUE', '--for-me'], 'of the user', {
      DROVER_TOKEN: ada.token,
    });
    expect(await both()).toEqual(['of the user', 'of the server']);
    expect((await ada.ask('GET /secrets')).body.items.map(({ scope, owner }) => `${scope} ${owner}`)).toEqual(
      ['hub null', 'project default', 'server one', 'user ada'],
    );
  });

  test('open after a rotation without the old key, and so does all else that is sealed', async ({
    fleet,
    expect,
  }) => {
    const keyFile = join(fleet.dir, 'elsewhere', 'key');
    await fleet.startHub(['--key-file', keyFile]);
    await set(fleet, 'VALUE', 'before the rotation');
    await fleet.api('/certificates/generate', { method: 'POST', body: { domains: ['hub.example'] } });
    await fleet.api('/sso-providers/github', {
      method: 'PUT',
      body: { type: 'github', clientId: 'id', clientSecret: 'secret' },
    });
    const oldId = /"keyId": "(\w+)"/.exec((await fleet.cli(['secrets', 'rotate-key', '--json'])).stdout)[1];
    expect(search([fleet.hubDir], [`${oldId}.`])).not.toEqual([]);
    expect((await fleet.cli(['secrets', 'rotate-key'])).stdout).toContain('Encrypted 5 values');
    await fleet.hub.kill('SIGTERM');
    expect(search([fleet.hubDir], [`${oldId}.`])).toEqual([]);

    writeFileSync(keyFile, `${readFileSync(keyFile, 'utf8').split('\n')[0]}\r\n`);
    await fleet.startHub();
    expect((await fleet.cli(['run', '--secret', 'VALUE', '--', REVERSED])).stdout).toBe(
      reversed('before the rotation'),
    );
    expect((await fleet.api('/certificates')).count).toBe(1);
    expect(existsSync(join(fleet.hubDir, 'encryption-key'))).toBe(false);
  });

  test('in Vault and Google Secret Manager are fetched at each dispatch', async ({ fleet, expect }) => {
    const inVault = {
      'secret/data/shop': { password: 'vault version 2' },
      'kv/shop': { password: 'vault version 1' },
    };
    const atGoogle = await google({ 'projects/shop/secrets/db/versions/latest': 'from google' });
    writeFileSync(join(fleet.dir, 'vault-token'), 'hvs.token\n');
    writeFileSync(join(fleet.dir, 'google.json'), atGoogle.keyFile);
    await fleet.startHub([
      ...['--vault-url', await vault('hvs.token', inVault), '--vault-token-file', 'vault-token'],
      ...['--google-secrets-url', atGoogle.url, '--google-credentials', 'google.json'],
    ]);
    const through = async (reference) => {
      await adminOf(fleet).ask('PUT /projects/default/secrets/VALUE', { reference });
      const run = await fleet.run({ command: `echo "$VALUE"; ${REVERSED}`, secrets: ['VALUE'] });
      return run.reason ?? (await fleet.output(run));
    };
    expect(await through('vault:secret/data/shop#password')).toBe(`***\n${reversed('vault version 2')}`);
    expect(await through('vault:kv/shop#password')).toBe(`***\n${reversed('vault version 1')}`);
    expect(await through('gcp:projects/shop/secrets/db')).toBe(`***\n${reversed('from google')}`);
    inVault['kv/shop'].password = 'changed in vault';
    await until(async () => (await through('vault:kv/shop#password')).includes(reversed('changed in vault')));
    expect(search([fleet.hubDir], ['vault version', 'from google'])).toEqual([]);

    expect(await through('vault:kv/shop#user')).toContain('Vault has no field "user"');
    expect(await through('gcp:projects/shop/secrets/gone')).toContain(
      'not started: the secret VALUE could not be had: Secret Manager has no such secret',
    );
    writeFileSync(join(fleet.dir, 'vault-token'), 'hvs.revoked');
    expect(await through('vault:kv/other#password')).toContain('Vault refused the hub (HTTP 403)');
    const maintainer = await addPerson(fleet, 'max', { default: 'admin' });
    expect(
      await maintainer.status('PUT /projects/default/secrets/STOLEN', {
        reference: 'vault:kv/shop#password',
      }),
    ).toBe(403);
    expect(await adminOf(fleet).status('PUT /secrets/ESCAPE', { reference: 'vault:kv/../sys/seal#x' })).toBe(
      400,
    );
  });
});
