import type { Db } from '../../../hub/db/schema.ts';
import { Trace } from '../../../hub/metrics/trace.ts';
import { noCounts } from '../../../hub/runs/rollout.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../../shared/units.ts';
import type { Fleet } from '../../support/fleet.ts';
import { addOfflineServers, addPastRuns, type PastRun, whileStopped } from '../../support/past.ts';
import { signIn } from '../../support/people.ts';
import { addAgentUsing, type Usage } from '../../support/usage.ts';

const SERVERS: [name: string, usage: Usage, labels: Record<string, string>][] = [
  ['web-1', { cpu: 34, memory: 52, disk: 41 }, { role: 'web', env: 'prod', zone: 'a' }],
  ['web-2', { cpu: 29, memory: 48, disk: 39 }, { role: 'web', env: 'prod', zone: 'b' }],
  ['db-1', { cpu: 46, memory: 78, disk: 93 }, { role: 'db', env: 'prod', zone: 'a' }],
  ['worker-1', { cpu: 71, memory: 63, disk: 57 }, { role: 'worker', env: 'prod' }],
];

const JOBS = [
  {
    name: 'health-check',
    on: 'role=web',
    servers: 2,
    cron: '*/20 * * * *',
    everyMs: 20 * MINUTE,
    tookMs: 4 * SECOND,
  },
  { name: 'sync-orders', on: 'worker-1', servers: 1, cron: '5 * * * *', everyMs: HOUR, tookMs: 50 * SECOND },
  {
    name: 'backup-database',
    on: 'role=db',
    servers: 1,
    cron: '0 */6 * * *',
    everyMs: 6 * HOUR,
    tookMs: 70 * SECOND,
  },
  { name: 'rotate-logs', on: 'env=prod', servers: 4, cron: '30 3 * * *', everyMs: DAY, tookMs: 20 * SECOND },
];

/** From 0 to 1, and the same each time. */
const noise = (seed: number): number => Math.abs(Math.sin(seed * 12.9898) * 43758.5453) % 1;
/** From 0 at night to 1 in the afternoon. */
const daylight = (time: number): number => (1 - Math.cos((2 * Math.PI * (time - 3 * HOUR)) / DAY)) / 2;

/** A small fleet after a week of work. edge-1 is offline, db-1's disk is nearly full, and renew-certificates fails. */
export async function addBusyWeek(fleet: Fleet): Promise<void> {
  await Promise.all(SERVERS.map((server) => addAgentUsing(fleet, ...server)));
  const ada = await signIn(fleet, 'ada');
  const jobs = JOBS.map(({ name, on, cron }) => ({ name, on, script: 'true', schedules: [{ cron }] }));
  await ada.ask('POST /apply', { jobs });
  await ada.ask('POST /apply', { jobs: [{ name: 'renew-certificates', on: 'role=web', script: 'exit 1' }] });
  await ada.ask('PATCH /servers/db-1', { maxTasks: 4 });
  await fleet.ended((await ada.ask('POST /runs', { job: 'renew-certificates' })).body);
  await whileStopped(fleet, async (db) => {
    await addPastRuns(db, pastRuns(Date.now()));
    await addOfflineServers(db, ['edge-1']);
    await db
      .updateTable('servers')
      .set({ lastSeenAt: Date.now() - 40 * MINUTE, labels: '{"env":"prod","role":"edge"}' })
      .where('name', '=', 'edge-1')
      .execute();
    for (const [name, usage] of SERVERS) await addPastUsage(db, name, usage);
  });
  for (const [name] of SERVERS) await fleet.untilStatus(name, 'online');
  await fleet.ended((await ada.ask('POST /runs', { command: 'df -h /', on: 'role in (web,db)' })).body);
}

function pastRuns(now: number): PastRun[] {
  const runs: PastRun[] = [];
  const add = (
    job: string,
    servers: number,
    at: number,
    tookMs: number,
    triggeredBy: PastRun['triggeredBy'],
  ): void => {
    const isBadHour = Math.abs(now - 2.6 * DAY - at) < 1.5 * HOUR;
    const failed = Number(at < now - 3 * HOUR && noise(runs.length) < (isBadHour ? 0.6 : 0.015));
    const took = Math.round(tookMs * (0.7 + 0.3 * noise(runs.length + 0.5) + 0.4 * daylight(at)));
    const counts = JSON.stringify({ ...noCounts(), completed: servers - failed, failed });
    const status = failed ? 'failed' : 'completed';
    if (at + took < now) runs.push({ job, status, counts, triggeredBy, finishedAt: at + took, tookMs: took });
  };
  for (const { name, servers, everyMs, tookMs } of JOBS)
    for (let at = now - (now % everyMs); at > now - 7 * DAY; at -= everyMs)
      add(name, servers, at, tookMs, 'schedule');
  for (let at = now - 7 * DAY; at < now; at += 14 * MINUTE)
    if (noise(at / MINUTE) < daylight(at) ** 2) add('deploy-shop', 2, at, 55 * SECOND, 'webhook');
  return runs;
}

async function addPastUsage(db: Db, name: string, usage: Usage): Promise<void> {
  const trace = new Trace();
  const now = Date.now();
  for (let time = now - 7 * DAY; time < now; time += MINUTE) {
    const age = (now - time) / DAY;
    if (age > 2.5 && age < 2.7) continue;
    const load = daylight(time) - daylight(now);
    const cpu = usage.cpu * (0.85 + 0.55 * load + 0.3 * noise(time / MINUTE));
    const cpuPeak = cpu * (1.1 + 0.3 * noise(time / SECOND) ** 8);
    trace.record(time, {
      cpu,
      cpuPeak,
      memory: usage.memory + 8 * load,
      disk: usage.disk * (1 - 0.03 * age),
    });
  }
  const { id } = await db
    .selectFrom('servers')
    .select('id')
    .where('name', '=', name)
    .executeTakeFirstOrThrow();
  await db.updateTable('serverMetrics').set(trace.stored).where('serverId', '=', id).execute();
}
