/** Which limits hold: those given at the start, else those in the database, else the defaults. */
import { LIMIT_NAMES, type LimitName, RETENTION_LIMITS } from '../../shared/retention.ts';
import type { Db } from '../db/schema.ts';
import { readSetting, writeSetting } from '../db/settings.ts';

export type Limits = Record<LimitName, number>;
export type SomeLimits = { [Name in LimitName]?: number | undefined };

export async function readLimits(db: Db, fixed: SomeLimits): Promise<Limits> {
  const limits = {} as Limits;
  for (const name of LIMIT_NAMES) {
    const saved = Number(await readSetting(db, `retention.${name}`));
    limits[name] = fixed[name] ?? (saved > 0 ? saved : RETENTION_LIMITS[name].default);
  }
  return limits;
}

export async function saveLimits(tx: Db, limits: SomeLimits): Promise<void> {
  for (const [name, value] of Object.entries(limits)) await writeSetting(tx, `retention.${name}`, `${value}`);
}
