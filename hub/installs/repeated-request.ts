/** An Idempotency-Key is kept with the run, beside a hash of its request from which the passwords are left out. */
import { createHash } from 'node:crypto';
import { canonicalJson } from '../../shared/canonical-json.ts';
import type { Db, RunRow } from '../db/schema.ts';
import { keyReused, type Origin } from '../runs/commands.ts';

export interface Asked {
  settings?: Record<string, unknown> | undefined;
  [field: string]: unknown;
}

/** It begins with the keys that were left out, since the template may have changed when the request comes again. */
function hashOf(project: string, asked: Asked, passwordKeys: string[]): string {
  const hidden = Object.keys(asked.settings ?? {}).filter((key) => passwordKeys.includes(key));
  const settings = { ...asked.settings, ...Object.fromEntries(hidden.map((key) => [key, null])) };
  const hash = createHash('sha256').update(canonicalJson({ ...asked, settings, project }));
  return [...hidden.sort(), hash.digest('hex')].join(' ');
}

export function keyFor(
  { project, idempotencyKey }: Origin,
  asked: Asked,
  passwordKeys: string[],
): Partial<Pick<RunRow, 'idempotencyKey' | 'requestHash'>> {
  return idempotencyKey ? { idempotencyKey, requestHash: hashOf(project, asked, passwordKeys) } : {};
}

/** The id of the run that the same request has made before. */
export async function earlierRun(
  tx: Db,
  { caller, project, idempotencyKey }: Origin,
  asked: Asked,
): Promise<string | undefined> {
  if (!idempotencyKey) return undefined;
  const run = await tx
    .selectFrom('runs')
    .select(['id', 'requestHash'])
    .where((eb) => eb.and({ createdBy: caller.id, idempotencyKey }))
    .executeTakeFirst();
  if (!run) return undefined;
  const passwordKeys = run.requestHash?.split(' ').slice(0, -1) ?? [];
  if (run.requestHash !== hashOf(project, asked, passwordKeys)) throw keyReused(run.id);
  return run.id;
}
