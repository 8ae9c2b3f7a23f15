/** How much the hub holds, and how much of it a sweep would delete. */
import { sql } from 'kysely';
import type { Amounts, RetentionState } from '../../shared/api/retention.ts';
import type { Db } from '../db/schema.ts';
import { isoTime } from '../http/paging.ts';
import { artifactsOverBudget, countArtifacts, selectKept } from './artifacts/expiry.ts';
import type { Limits } from './retention-policy.ts';

export async function countRuns(db: Db): Promise<{ runs: number; bytes: number; oldest: number | null }> {
  const { runs, bytes, oldest } = await db
    .selectFrom('runs')
    .select(({ fn }) => [
      fn.countAll().as('runs'),
      fn.sum('storedBytes').as('bytes'),
      fn.min('finishedAt').as('oldest'),
    ])
    .executeTakeFirstOrThrow();
  return { runs: Number(runs), bytes: Number(bytes), oldest };
}

export async function measureStored(db: Db): Promise<Omit<RetentionState, 'limits'>> {
  const { runs, bytes, oldest } = await countRuns(db);
  const audit = await countAudit(db, Number.MAX_SAFE_INTEGER);
  return {
    stored: { runs, outputBytes: bytes, ...(await countArtifacts(db)), auditEntries: audit.entries },
    oldestRunAt: isoTime(oldest),
    oldestAuditEntryAt: isoTime(audit.oldest),
  };
}

/** Follows the order of `Retention.sweep`: runs go first, and the artifacts that go with them make room. */
export async function measureLoss(db: Db, limits: Limits, now: number): Promise<Amounts> {
  const excess = (await countRuns(db)).bytes - limits.outputSize;
  const bytesBefore = sql<number>`sum("storedBytes") over (order by "finishedAt", id) - "storedBytes"`;
  const ended = db
    .selectFrom('runs')
    .select(['id', 'finishedAt', 'storedBytes', bytesBefore.as('bytesBefore')])
    .where('finishedAt', 'is not', null);
  const doomed = db
    .selectFrom(ended.as('ended'))
    .where((eb) => eb.or([eb('finishedAt', '<', now - limits.runAge), eb('bytesBefore', '<', excess)]));
  const { runs, bytes } = await doomed
    .select(({ fn }) => [fn.countAll().as('runs'), fn.sum('storedBytes').as('bytes')])
    .executeTakeFirstOrThrow();
  const withRuns = await selectKept(db)
    .select(({ fn }) => ['runId', fn.countAll().as('files'), fn.sum('receivedBytes').as('bytes')])
    .where('runId', 'in', doomed.select('id'))
    .groupBy('runId')
    .execute();
  const room = limits.artifactsSize + sum(withRuns, 'bytes');
  const overBudget = await artifactsOverBudget(db, room, new Set(withRuns.map(({ runId }) => runId)));
  const lost = [...withRuns, ...overBudget];
  return {
    runs: Number(runs),
    outputBytes: Number(bytes),
    artifacts: sum(lost, 'files'),
    artifactBytes: sum(lost, 'bytes'),
    auditEntries: (await countAudit(db, now - limits.auditAge)).entries,
  };
}

async function countAudit(db: Db, before: number): Promise<{ entries: number; oldest: number | null }> {
  const { entries, oldest } = await db
    .selectFrom('audit')
    .select(({ fn }) => [fn.countAll().as('entries'), fn.min<number | null>('time').as('oldest')])
    .where('time', '<', before)
    .executeTakeFirstOrThrow();
  return { entries: Number(entries), oldest };
}

function sum<Key extends string>(rows: Record<Key, unknown>[], key: Key): number {
  return rows.reduce((total, row) => total + Number(row[key]), 0);
}
