import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { addPerson, adminOf, cliWithInput } from '../support/people.ts';

const fleet = sharedFleet();
const refusalOf = (...jobs) =>
  fleet.apply(...jobs).then(
    () => 'saved',
    ({ message }) => message,
  );
const outputOf = async (request) => fleet.output(await fleet.run(request));
const applyFile = (name, content, ...flags) => {
  writeFileSync(join(fleet.dir, name), content);
  return fleet.cli(['apply', '-f', name, ...flags]);
};

describe.concurrent('parameters', () => {
  test('a password reaches the script, its retry and its rerun, and nothing else', async () => {
    const password = 'hunter2-"$(x)"';
    const script = `echo "$PW"; printf %s "$PW" | cksum; [ "$DROVER_ATTEMPT_NUMBER" = 2 ]`;
    await fleet.apply({
      name: 'pw',
      script,
      retry: { count: 1, delay: 0 },
      params: [{ name: 'PW', type: 'password', required: true }],
    });
    const started = await cliWithInput(fleet, ['run', 'pw', '--ask', 'PW', '--json'], `${password}\n`);
    const run = JSON.parse(started.stdout);
    const again = await fleet.ended(await fleet.api(`/runs/${run.id}/rerun`, { method: 'POST', body: {} }));
    const [output, repeated] = [await fleet.output(run), await fleet.output(again)];
    expect(output).toBe(`***\n${execFileSync('cksum', { input: password })}`);
    expect(repeated).toBe(output);
    await adminOf(fleet).ask('POST /runs', { job: 'pw', params: { PW: password, OTHER: 1 } });
    const shown = JSON.stringify([
      run,
      await fleet.api('/audit-logs', { query: { action: 'run', limit: 1000 } }),
    ]);
    expect(shown).not.toContain('hunter2-');
    for (const file of readdirSync(fleet.hubDir).filter((name) => name.startsWith('drover.db')))
      expect(readFileSync(join(fleet.hubDir, file), 'latin1'), file).not.toContain('hunter2-');
  });

  test('a password that is not given is the secret of its name, and is never written down', async () => {
    const params = [
      { name: 'TOKEN', type: 'password', required: true },
      { name: 'EXTRA', type: 'password' },
    ];
    await fleet.apply({ name: 'token', script: `set -u; echo \${#TOKEN} \${#EXTRA}`, params });
    await expect(fleet.run({ job: 'token' })).rejects.toThrow('drover secrets set TOKEN');
    await fleet.api('/projects/default/secrets/TOKEN', { method: 'PUT', body: { value: '123456' } });
    expect(await outputOf({ job: 'token' })).toBe('6 0\n');
    await fleet.api('/projects/default/secrets/EXTRA', { method: 'PUT', body: { value: '12345' } });
    expect(await outputOf({ job: 'token', params: { TOKEN: '1234' } })).toBe('4 5\n');
    const job = { name: 'bad', script: 'true' };
    expect(await refusalOf({ ...job, params: [{ ...params[0], default: 'abcdef' }] })).toContain(
      'is a password',
    );
    expect(
      await refusalOf({ ...job, params, schedules: [{ cron: '@daily', params: { TOKEN: 'abcdef' } }] }),
    ).toContain('is a password');
  });

  test('an empty value cannot get past a pattern, and a schedule must give what is required', async () => {
    const params = [
      { name: 'DIR', default: 'cache', validation: '\\w+' },
      { name: 'N', type: 'number', required: true },
    ];
    await fleet.apply({ name: 'empty', script: 'echo "$DIR/$N"', params });
    expect(await outputOf({ job: 'empty', params: { DIR: '', N: 0 } })).toBe('cache/0\n');
    expect(await refusalOf({ name: 'bad', script: 'true', params, schedules: [{ cron: '@daily' }] })).toBe(
      'jobs.0.schedules.0.params: The parameter N is required.',
    );
  });
});

test('a dry run only plans, and only a job that can rehearse does', async () => {
  const mark = join(fleet.dir, 'ran');
  await fleet.apply(
    { name: 'careful', script: `echo $DRY_RUN | tee -a ${mark}`, rehearsal: true },
    { name: 'blunt', script: `echo blunt >>${mark}` },
  );
  expect((await fleet.cli(['run', 'careful', '--dry-run'])).stdout).toContain('Nothing was run');
  expect((await fleet.cli(['run', 'blunt', '--rehearse'])).stderr).toContain('rehearsal: true');
  expect((await fleet.cli(['run', 'careful', '--rehearse'])).stdout).toBe('true\n');
  expect(await fleet.api('/jobs/careful'), 'a rehearsal is no success').toMatchObject({
    lastSuccessAt: null,
  });
  await fleet.run({ job: 'careful' });
  expect(readFileSync(mark, 'utf8')).toBe('true\nfalse\n');
  const viewer = await addPerson(fleet, 'vic', { default: 'viewer' });
  expect(await viewer.status('POST /runs', { job: 'careful', rehearse: true })).toBe(403);
});

test('versions can be compared and brought back, and a rerun keeps its own', async () => {
  const job = { name: 'greet', category: 'demo', tags: ['a', 'b'], params: [{ name: 'WHO', default: 'x' }] };
  await fleet.apply({ ...job, script: 'echo one $WHO' });
  const first = await fleet.run({ job: 'greet', params: { WHO: 'ada' } });
  await fleet.apply({ ...job, script: 'echo two $WHO' });
  expect((await fleet.cli(['jobs', 'diff', 'greet'])).stdout).toContain(
    '-script: echo one $WHO\n+script: echo two $WHO\n',
  );
  expect((await fleet.cli(['runs', 'rerun', first.id])).stdout).toBe('one ada\n');
  await fleet.cli(['jobs', 'delete', 'greet']);
  expect((await fleet.cli(['jobs', 'revert', 'greet', '1'])).stdout).toMatch(/greet +created +3/);
  expect(await outputOf({ job: 'greet' })).toBe('one x\n');
  expect((await fleet.client.list('/jobs/greet/versions')).map(({ version }) => version)).toEqual([3, 2, 1]);
  for (const query of [{ category: 'demo' }, { tag: 'b' }])
    expect(await fleet.api('/jobs', { query: { ...query, limit: 1 } })).toMatchObject({
      items: [{ name: 'greet' }],
      nextCursor: null,
    });
  expect(await adminOf(fleet).status('POST /jobs', { name: 'greet', script: 'true' })).toBe(409);
});

describe('the scripts folder', () => {
  const folder = join(fleet.hubDir, 'scripts');
  const save = (name, content) => {
    mkdirSync(join(folder, name, '..'), { recursive: true });
    writeFileSync(join(folder, name), content);
  };
  const states = async () =>
    Object.fromEntries((await fleet.client.list('/scripts')).map(({ path, state }) => [path, state]));

  test('a file is listed, registered, and kept as it was until it is registered again', async () => {
    save('backups/dump.sh', '#!/bin/bash\necho first\n');
    expect(await states()).toEqual({ 'backups/dump.sh': 'unregistered' });
    await fleet.cli(['jobs', 'register', 'backups/dump.sh']);
    expect((await fleet.cli(['jobs', 'scripts', '--unregistered', '--json'])).stdout).toBe('[]\n');
    save('backups/dump.sh', '#!/bin/bash\necho second\n');
    expect(await states()).toEqual({ 'backups/dump.sh': 'changed' });
    expect(await outputOf({ job: 'dump' })).toBe('first\n');
    expect((await fleet.cli(['jobs', 'register', 'backups/dump.sh'])).stdout).toContain(
      '-echo first\n+echo second',
    );
    expect(await outputOf({ job: 'dump' })).toBe('second\n');
  });

  const clean = 'if true; then\n\techo "é"\nfi\n';
  test.for([
    ['crlf', clean.replaceAll('\n', '\r\n')],
    ['cr', clean.replaceAll('\n', '\r')],
    ['bom', `\ufeff${clean.trim()}`],
    ['utf16', Buffer.from(`\ufeff${clean.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['utf16be', Buffer.from(clean, 'utf16le').swap16()],
  ])('one saved as %s runs like the clean one', async ([name, content]) => {
    save(`${name}.sh`, content);
    await fleet.apply({ name, file: `${name}.sh` });
    expect(await outputOf({ job: name })).toBe('é\n');
  });

  test('no path leaves it', async () => {
    save('.env', 'echo hidden');
    save('latin.sh', Buffer.from('true\necho é', 'latin1'));
    symlinkSync('../admin-token', join(folder, 'link.sh'));
    symlinkSync('..', join(folder, 'up'));
    for (const file of [
      '../admin-token',
      join(fleet.hubDir, 'admin-token'),
      'backups/../../admin-token',
      'link.sh',
      'up/admin-token',
      '.env',
    ])
      expect(await refusalOf({ name: 'bad', file }), file).toContain("not inside the hub's scripts folder");
    expect(await refusalOf({ name: 'bad', file: 'backups' })).toContain('is not a file');
    expect(await refusalOf({ name: 'bad', file: 'latin.sh' })).toContain(
      'latin.sh is not UTF-8 text: see line 2',
    );
    expect(Object.keys(await states()).join()).not.toMatch(/link|up\/|env/);
  });
});

describe('as code', () => {
  const file = (name) => `x-common: &common {timeout: 10m}
jobs:
  - name: ${name}
    <<: *common
    script: |
      echo "$V $FLAG"
    params:
      - {name: V, default: 3.10}
      - {name: FLAG, type: boolean, required: true, default: yes}
    schedules:
      - cron: 0 2 * * *
        params: {V: 010}
`;

  test('apply shows the diff first, and an export applies without a change', async () => {
    expect((await applyFile('a.yaml', file('code'), '--dry-run')).stdout).toContain('+name: code');
    await expect(fleet.api('/jobs/code')).rejects.toThrow('no job');
    expect((await applyFile('a.yaml', file('code'))).stdout).toMatch(/\+name: code[\s\S]*code +created +1/);
    expect(await outputOf({ job: 'code' })).toBe('3.10 true\n');
    expect(await fleet.client.list('/schedules', { job: 'code' })).toMatchObject([{ params: { V: '010' } }]);
    const { stdout } = await applyFile('export.yaml', (await fleet.cli(['export'])).stdout, '--json');
    const changes = JSON.parse(stdout).jobs.filter(({ name }) =>
      ['code', 'empty', 'greet', 'token', 'crlf'].includes(name),
    );
    expect(changes.map(({ change }) => change)).toEqual(Array(5).fill('unchanged'));
  });

  test.for([
    ['crlf', (text) => text.replaceAll('\n', '\r\n')],
    ['utf16', (text) => Buffer.from(`\ufeff${text.trim()}`, 'utf16le')],
    ['tabs', (text) => text.replace(/^( {2})+/gm, (indent) => '\t'.repeat(indent.length / 2))],
  ])('a file saved with %s is the same file', async ([name, resave]) => {
    await applyFile(`${name}.yaml`, file(`as-${name}`));
    expect((await applyFile(`${name}.yaml`, resave(file(`as-${name}`)))).stdout).toMatch(/unchanged +1/);
  });

  test.for([
    ['    timout: 1m', /line 15: .*"timout"/],
    ['    retry: {count: 1, delay: 2h}', /line 15: .*Set a longer window/],
    ['    python: {version: "3.12"}', /line 15: .*language: python/],
    ['    description:', /line 15: .*description: It has no value/],
    ['  - {name: third, file: gone.sh}', /line 15: .*drover jobs scripts\. Nothing was saved/],
    ['    script: again', /line 15: .*unique/],
    ['---\njobs: []', /line 15: A second document/],
  ])('one mistake, %j, names its line and saves nothing', async ([mistake, message], { task }) => {
    const { code, stderr } = await applyFile(
      `${task.id}.yaml`,
      `${file('never')}  - name: second\n    script: "true"\n${mistake}\n`,
    );
    expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
    await expect(fleet.api('/jobs/never')).rejects.toThrow('no job');
  });

  test('a job that changed after its diff was shown is not overwritten', async () => {
    const body = {
      jobs: [
        { name: 'fresh', script: 'true' },
        { name: 'code', script: 'true' },
      ],
      ifVersions: { code: 7 },
    };
    expect((await adminOf(fleet).ask('POST /apply', body)).body.error.code).toBe('JOB_CHANGED');
    await expect(fleet.api('/jobs/fresh')).rejects.toThrow('no job');
  });

  test('the JSON Schema describes the file', async () => {
    const schema = JSON.parse((await fleet.cli(['jobs', 'schema'])).stdout);
    const { properties, required, additionalProperties } = schema.definitions.JobDefinition;
    expect([required, additionalProperties]).toEqual([['name'], false]);
    expect(properties.schedules.items.properties.missed.enum).toEqual(['skip', 'latest', 'all']);
  });
});
