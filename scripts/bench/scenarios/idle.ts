import { setTimeout as sleep } from 'node:timers/promises';
import { MB, SECOND } from '../../../shared/units.ts';
import type { Fleet } from '../../../test/support/fleet.ts';
import { absolute, atMost, type Figure } from '../figure.ts';
import { countCpu, privateBytes, processesOf } from '../process-usage.ts';
import type { Rig } from '../rig.ts';
import { expectCompleted, expectSame } from '../verify.ts';
import type { Scenario } from './scenario.ts';

const SERVER = 'server-1';
const TASKS = 5;
const SETTLE_MS = 30 * SECOND;
const WATCH_MS = 60 * SECOND;

export const idleScenario: Scenario = {
  name: 'idle',
  summary: 'memory and CPU of an agent and its keeper with nothing to do',
  tools: [],
  measure,
};

async function measure(rig: Rig): Promise<Figure[]> {
  const fleet = await rig.startFleet();
  const agent = await fleet.addAgent(SERVER);
  for (let task = 0; task < TASKS; task++) await runTask(fleet);
  await sleep(SETTLE_MS);

  const memoryBefore = privateBytes(processesOf(agent));
  const cpuMs = countCpu(() => processesOf(agent));
  const start = performance.now();
  await sleep(WATCH_MS);
  const cpuShare = cpuMs() / (performance.now() - start);
  const memory = Math.max(memoryBefore, privateBytes(processesOf(agent)));

  // An agent that had lost its hub would be cheap too.
  expectSame("The agent's status", (await fleet.server(SERVER)).status, 'online');
  await runTask(fleet);
  return [
    absolute('private memory, agent and keeper', memory / MB, 'MB', atMost(45)),
    absolute('share of a core, agent and keeper', cpuShare * 100, '%', atMost(0.2)),
  ];
}

async function runTask(fleet: Fleet): Promise<void> {
  const run = await fleet.run({ command: 'echo ok', on: SERVER });
  expectCompleted(run);
  expectSame("Drover's output", await fleet.output(run), 'ok\n');
}
