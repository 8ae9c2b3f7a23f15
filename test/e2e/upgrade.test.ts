import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { DATABASE_FILE } from '../../hub/data-folder.ts';
import { MIGRATIONS, migrate } from '../../hub/db/migrate.ts';
import { SecretBox } from '../../hub/db/secret-box.ts';
import { openSqlite } from '../../hub/db/sqlite.ts';
import { encodeRecords } from '../../shared/output/records.ts';
import { test } from '../support/fixtures.ts';

test('a job, its run, its output and a secret in format 1 open whole, and the job runs', async ({
  fleet,
}) => {
  mkdirSync(fleet.hubDir, { mode: 0o700 });
  const db = openSqlite(join(fleet.hubDir, DATABASE_FILE));
  await migrate(db, MIGRATIONS.slice(0, 1));
  const key = randomBytes(32);
  writeFileSync(join(fleet.hubDir, 'encryption-key'), key.toString('hex'));
  const box = new SecretBox([key]);
  const now = Date.now();
  const script = 'echo "hello $WHO"';
  const records = encodeRecords([{ stream: 'stdout', elapsedMs: 1, data: Buffer.from('hello ada\n') }]);
  const definition = { name: 'greet', kind: 'script', script, params: [{ name: 'WHO', default: 7 }] };
  const rows = {
    servers: {
      id: 's1',
      labels: '{}',
      maxTasks: 16,
      draining: 0,
      adminsOnly: 0,
      secret: box.seal('a secret', 'servers s1'),
      secretChangedAt: now,
      createdAt: now,
    },
    jobVersions: {
      project: 'default',
      name: 'greet',
      version: 1,
      isCurrent: 1,
      byHubAdmin: 1,
      savedBy: 'admin',
      savedAt: now,
      definition: JSON.stringify(definition),
    },
    runs: {
      ...{
        id: 'r1',
        status: 'completed',
        counts: '{"completed":1}',
        one: 0,
        batch: 1,
        offlineTimeoutMs: 60_000,
      },
      ...{
        project: 'default',
        job: 'greet',
        jobVersion: 1,
        isAdHoc: 0,
        byHubAdmin: 1,
        createdBy: 'admin',
        createdByName: 'admin',
      },
      ...{
        revision: 3,
        chunkCount: 1,
        storedBytes: records.length,
        createdAt: now,
        finishedAt: now,
        command: script,
      },
      options: JSON.stringify({
        shell: 'bash',
        dir: '/srv',
        env: { WHO: 'ada' },
        tty: false,
        secrets: [],
        maxOutputBytes: 1024,
      }),
    },
    tasks: {
      ...{
        id: 'r1-1',
        runId: 'r1',
        position: 0,
        serverId: 's1',
        serverName: 'old',
        attempt: 1,
        status: 'completed',
        exitCode: 0,
      },
      ...{
        revision: 3,
        deliveries: 1,
        awaited: 0,
        receivedBytes: 10,
        outputBytes: 10,
        liveBytes: 512,
        blobBytes: 0,
        droppedBytes: 0,
      },
    },
    secrets: {
      ...{
        scope: 'project',
        ownerId: 'default',
        name: 'WORD',
        asFile: 0,
        updatedBy: 'admin',
        updatedAt: now,
      },
      value: box.seal(btoa('hush-hush'), 'secrets project default WORD'),
    },
    outputChunks: { runId: 'r1', sequence: 1, taskId: 'r1-1', start: 0, length: records.length, records },
  };
  for (const [table, row] of Object.entries(rows)) await db.insertInto(table).values(row).execute();
  await db.destroy();

  await fleet.startHub();
  const run = await fleet.show({ id: 'r1' });
  expect(run).toMatchObject({
    kind: 'script',
    trigger: 'manual',
    exitCode: 0,
    env: { WHO: 'ada' },
    tasks: [{ retried: false, exitCode: 0 }],
  });
  expect(await fleet.client.list('/runs', { dir: '/srv' })).toMatchObject([{ id: 'r1' }]);
  expect(await fleet.output(run)).toBe('hello ada\n');
  expect(await fleet.api('/export')).toEqual({ jobs: [definition] });
  expect((await fleet.cli(['run', 'greet'])).stdout).toBe('hello 7\n');
  expect((await fleet.cli(['run', '--secret', 'WORD', '--', 'echo $WORD | tr h H'])).stdout).toBe(
    'HusH-HusH\n',
  );
});
