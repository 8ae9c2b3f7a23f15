import { setTimeout as sleep } from 'node:timers/promises';
import type { WrittenJob } from '../../../shared/api/job-definition.ts';
import type { RunSummary } from '../../../shared/api/runs.ts';
import { SECOND } from '../../../shared/units.ts';
import type { Fleet } from '../../../test/support/fleet.ts';
import { Relay } from '../../../test/support/relay.ts';
import { until } from '../../../test/support/until.ts';
import { absolute, atMost, type Figure } from '../figure.ts';
import { countCpu } from '../process-usage.ts';
import type { Rig } from '../rig.ts';
import { expectCompleted, expectSame } from '../verify.ts';
import type { Scenario } from './scenario.ts';

const SCHEDULES = 10_000;
const DUE = 200;
const SERVERS = 20;
const ROUNDS = 5;
const EVERY_SECONDS = 15;
const ZONES = ['UTC', 'Europe/Berlin', 'America/New_York', 'Asia/Kolkata'];
const SETTLE_MS = 15 * SECOND;
const WATCH_MS = 60 * SECOND;

export const schedulesScenario: Scenario = {
  name: 'schedules',
  summary: `${DUE} of ${SCHEDULES} schedules due at once, and the hub's CPU while none is`,
  tools: [],
  measure,
};

async function measure(rig: Rig): Promise<Figure[]> {
  const fleet = await rig.startFleet();
  const tap = await startTap(fleet.port);
  for (let server = 0; server < SERVERS; server++)
    await fleet.addAgent(`server-${server}`, { hubUrl: tap.url });
  const jobs = (from: number, to: number, cronOf: (index: number) => string): WrittenJob[] =>
    Array.from({ length: to - from }, (_, offset) => from + offset).map((index) => ({
      name: `job-${index}`,
      script: 'echo ok',
      on: `server-${index % SERVERS}`,
      schedules: [{ cron: cronOf(index), timezone: ZONES[index % ZONES.length] }],
    }));
  const inHalfAYear = ((new Date().getMonth() + 6) % 12) + 1;
  const farOff = (index: number): string =>
    `${index % 60} ${index % 24} ${(index % 28) + 1} ${inHalfAYear} *`;
  await fleet.apply(...jobs(0, SCHEDULES, farOff));
  expectSame(
    'The number of schedules',
    String((await fleet.client.list('/schedules')).length),
    String(SCHEDULES),
  );

  await sleep(SETTLE_MS);
  const cpuMs = countCpu(() => [fleet.hub.pid]);
  const start = performance.now();
  await sleep(WATCH_MS);
  const cpuShare = cpuMs() / (performance.now() - start);

  // Just after a slot, so that all of them are saved before the next.
  await sleep(EVERY_SECONDS * SECOND - (Date.now() % (EVERY_SECONDS * SECOND)) + SECOND);
  await fleet.apply(...jobs(0, DUE, () => `*/${EVERY_SECONDS} * * * * *`));
  await until(() => tap.sentAt.size >= DUE * ROUNDS, (ROUNDS + 2) * EVERY_SECONDS * SECOND);
  await fleet.apply(...jobs(0, DUE, farOff));
  const delays = await delaysOf(fleet, tap.sentAt);
  expectSame('The number of runs', String(delays.length), String(DUE * ROUNDS));
  return [
    absolute(
      'from slot to dispatch, 99th percentile',
      delays[Math.ceil(delays.length * 0.99) - 1] ?? NaN,
      'ms',
      atMost(SECOND),
    ),
    absolute('share of a core, idle hub', cpuShare * 100, '%', atMost(1)),
  ];
}

/** In order. */
async function delaysOf(fleet: Fleet, sentAt: Map<string, number>): Promise<number[]> {
  const delays: number[] = [];
  for (const summary of await fleet.client.list<RunSummary>('/runs')) {
    const run = await fleet.ended(summary);
    expectCompleted(run);
    delays.push((sentAt.get(run.tasks[0]?.id ?? '') ?? Infinity) - Date.parse(run.scheduledFor ?? ''));
  }
  return delays.sort((a, b) => a - b);
}

/** Stands between hub and agents, and notes when each task passes. The hub's own times are taken before its commit. */
async function startTap(hubPort: number): Promise<{ url: string; sentAt: Map<string, number> }> {
  const sentAt = new Map<string, number>();
  const relay = await Relay.to(hubPort);
  relay.toClient = (data) => {
    for (const [, id = ''] of data.toString('latin1').matchAll(/"task\.start","taskId":"([\w-]+)"/g))
      sentAt.set(id, Date.now());
    return data;
  };
  return { url: relay.url, sentAt };
}
