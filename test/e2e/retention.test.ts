import { join } from 'node:path';
import { sql } from 'kysely';
import { describe } from 'vitest';
import { openSqlite } from '../../hub/db/sqlite.ts';
import { DAY, GB, MB } from '../../shared/units.ts';
import { test } from '../support/fixtures.ts';
import { addPerson, adminOf } from '../support/people.ts';
import { until } from '../support/until.ts';

const NOTHING = { runs: 0, outputBytes: 0, artifacts: 0, artifactBytes: 0, auditEntries: 0 };

const ids = async (fleet) => (await fleet.api('/runs')).items.map(({ id }) => id);
const stored = async (fleet) => (await fleet.api('/retention')).stored;

describe.concurrent('retention', () => {
  test('a lower size says what would go, needs consent, and deletes exactly that', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub();
    const admin = adminOf(fleet);
    const command = 'head -c 1000000 /dev/zero; head -c 800000 /dev/zero >"$DROVER_ARTIFACTS/dump"';
    const runs = [];
    for (let count = 0; count < 4; count++) runs.push(await fleet.run({ command }));
    const before = await stored(fleet);
    expect(before).toMatchObject({ runs: 4, artifacts: 4, artifactBytes: 3_200_000 });
    const lower = { outputSize: '3MB', artifactsSize: '2MB' };

    const loss = await fleet.api('/retention/preview', { query: lower });
    const refusal = await admin.ask('PUT /retention', lower);

    // One artifact goes with its run, and one more for the budget.
    expect(loss).toMatchObject({ runs: 1, artifacts: 2, artifactBytes: 1_600_000, auditEntries: 0 });
    expect(refusal).toMatchObject({ status: 409, body: { error: { code: 'WOULD_DELETE' } } });
    expect((await fleet.api('/retention')).limits.outputSize.value).toBe(10 * GB);

    expect(await admin.status('PUT /retention', { ...lower, acceptLoss: true })).toBe(200);

    await until(async () => (await stored(fleet)).artifacts <= 2);
    const after = await stored(fleet);
    for (const name of ['runs', 'outputBytes', 'artifacts', 'artifactBytes'])
      expect(before[name] - after[name], name).toBe(loss[name]);
    expect(await ids(fleet)).toEqual([runs[3].id, runs[2].id, runs[1].id]);
    const { items } = await fleet.api('/audit-logs', { query: { action: 'retention', outcome: 'ok' } });
    expect(items).toMatchObject([{ details: { ...lower, deletes: expect.stringMatching(/^1 run with/) } }]);
  });

  test('the command changes ages, spares what runs, and the limits outlive a restart', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub();
    const old = await fleet.run({ command: 'echo old' });
    const running = await fleet.submit({ command: fleet.signal('never').awaited });
    const recent = await fleet.run({ command: 'echo recent' });
    const db = openSqlite(join(fleet.hubDir, 'drover.db'));
    const then = Date.now() - 40 * DAY;
    await db.updateTable('runs').set({ finishedAt: then }).where('id', '=', old.id).execute();
    await db.updateTable('runs').set({ createdAt: then }).where('id', '=', running.id).execute();
    await db.updateTable('audit').set({ time: then }).where('target', '=', old.id).execute();
    // More than go in one commit.
    await sql`with recursive n(i) as (select 1 union all select i + 1 from n where i < 12000)
      insert into audit (id, time, action, outcome, details) select 'old' || i, ${then} - i, 'test', 'ok', '{}' from n`.execute(
      db,
    );
    await db.destroy();
    const set = ['retention', 'set', 'run-age=30d', 'audit-age=30d'];

    expect((await fleet.cli([...set, '--dry-run'])).stdout).toMatch(
      /^This would delete 1 run with \d+ B of output and 12001 entries of the audit log\.\n$/,
    );
    expect(await fleet.cli(set)).toMatchObject({ code: 1, stderr: expect.stringContaining('Add --yes') });
    expect(await ids(fleet)).toHaveLength(3);

    expect((await fleet.cli([...set, '--yes'])).code).toBe(0);

    await until(async () => Date.parse((await fleet.api('/retention')).oldestAuditEntryAt) > then);
    expect((await ids(fleet)).sort()).toEqual([recent.id, running.id].sort());
    await fleet.hub.kill('SIGTERM');
    await fleet.startHub();
    expect((await fleet.cli(['retention'])).stdout).toMatch(/^run-age +30d +2 runs +-$/m);
    expect((await fleet.cli(['retention', 'set', 'run-age=400d'])).stdout).toMatch(/^run-age +400d/m);
  });

  test('a flag or its variable wins and is fixed, even at the default, and is not saved', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub(['--no-agent']);
    await fleet.api('/retention', { method: 'PUT', body: { runAge: '30d', outputSize: '50MB' } });
    await fleet.hub.kill('SIGTERM');

    await fleet.startHub(['--no-agent', '--retention-age', '90d'], { env: { DROVER_AUDIT_AGE: '7d' } });

    expect((await fleet.api('/retention')).limits).toEqual({
      runAge: { value: 90 * DAY, fixedBy: '--retention-age' },
      outputSize: { value: 50 * MB, fixedBy: null },
      artifactsSize: { value: 10 * GB, fixedBy: null },
      auditAge: { value: 7 * DAY, fixedBy: '--audit-age' },
    });
    const { body } = await adminOf(fleet).ask('PUT /retention', { outputSize: '1GB', auditAge: '9d' });
    expect(body.error).toMatchObject({
      code: 'LIMIT_FIXED',
      message: expect.stringContaining('--audit-age'),
    });

    await fleet.hub.kill('SIGTERM');
    await fleet.startHub(['--no-agent'], {});
    expect((await fleet.api('/retention')).limits).toMatchObject({
      runAge: { value: 30 * DAY, fixedBy: null },
      outputSize: { value: 50 * MB },
      auditAge: { value: 365 * DAY, fixedBy: null },
    });
  });

  test("refuses slips, and a project's admin", async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const slips = [{ runAge: '6m' }, { runAge: 30 }, { auditAge: '1h' }, { outputSize: '10' }, { age: '9d' }];
    for (const body of slips) expect(await adminOf(fleet).status('PUT /retention', body)).toBe(400);
    expect((await fleet.cli(['retention', 'set', 'age=9d'])).stderr).toContain('The limits are run-age, ');
    expect(await fleet.api('/retention/preview', { query: { runAge: '1h' } })).toEqual(NOTHING);

    const person = await addPerson(fleet, 'pat', { default: 'admin' });
    expect(await person.status('GET /retention')).toBe(403);
    expect(await person.status('PUT /retention', { runAge: '30d' })).toBe(403);
  });
});
