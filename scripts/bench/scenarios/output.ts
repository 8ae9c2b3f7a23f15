import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Run } from '../../../shared/api/runs.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { formatSize, GB, MB, SECOND } from '../../../shared/units.ts';
import type { Fleet } from '../../../test/support/fleet.ts';
import { atLeast, atMost, compared, type Figure } from '../figure.ts';
import { interleave, type Plan } from '../interleave.ts';
import { SshHosts } from '../peers/ssh-hosts.ts';
import { residentBytes, writtenBytes } from '../process-usage.ts';
import type { Rig } from '../rig.ts';
import { type TextFile, writeTextFile } from '../text-file.ts';
import { timeCommand } from '../time-command.ts';
import { expectCompleted, expectStored } from '../verify.ts';
import type { Scenario } from './scenario.ts';

const SERVER = 'server-1';
const SMALL_BYTES = 250 * MB;
const LARGE_BYTES = GB;
const SPEED_PLAN: Plan = { warmUps: 1, rounds: 5, pauseMs: SECOND };
const MEMORY_PLAN: Plan = { warmUps: 0, rounds: 3, pauseMs: 0 };
const SAMPLE_EVERY_MS = 20;

/** The most resident memory, in MB. */
interface Peaks {
  hub: number;
  'agent and keeper': number;
}

export const outputScenario: Scenario = {
  name: 'output',
  summary: `${formatSize(SMALL_BYTES)} of output against ssh, and memory up to ${formatSize(LARGE_BYTES)}`,
  tools: ['ssh', 'sshd'],
  measure,
};

async function measure(rig: Rig): Promise<Figure[]> {
  const fleet = await rig.startFleet();
  const small = await writeTextFile(join(fleet.dir, 'small.txt'), SMALL_BYTES);
  const speed = await measureSpeed(fleet, small);
  const large = await writeTextFile(join(fleet.dir, 'large.txt'), LARGE_BYTES);
  return [speed, ...(await measureMemory(rig, small, large))];
}

async function measureSpeed(fleet: Fleet, file: TextFile): Promise<Figure> {
  await fleet.addAgent(SERVER);
  const hosts = await SshHosts.start(fleet, [SERVER]);
  const speedOf = (ms: number): number => file.bytes / MB / (ms / SECOND);
  const speeds = await interleave(SPEED_PLAN, {
    drover: async () => speedOf(await timeDrover(fleet, file)),
    ssh: async () => speedOf(await timeSsh(fleet, hosts, file)),
  });
  return compared({
    work: `${formatSize(file.bytes)} of output, stored`,
    unit: 'MB/s',
    drover: speeds.drover,
    against: { name: 'ssh', samples: speeds.ssh },
    target: atLeast(0.25),
  });
}

async function timeDrover(fleet: Fleet, file: TextFile): Promise<number> {
  const start = performance.now();
  const run = await runCat(fleet, file);
  const ms = performance.now() - start;
  await expectStored(fleet, run, file);
  return ms;
}

/** Nothing can be read back from /dev/null, so the kernel's count of what ssh wrote stands in. */
async function timeSsh(fleet: Fleet, hosts: SshHosts, file: TextFile): Promise<number> {
  const master = hosts.masterPid(SERVER);
  const before = writtenBytes(master);
  const { ms } = await timeCommand(fleet, hosts.ssh(SERVER, cat(file)), { discardOutput: true });
  const written = writtenBytes(master) - before;
  if (written < file.bytes) throw new Error(`ssh wrote only ${written} of ${file.bytes} bytes.`);
  return ms;
}

async function measureMemory(rig: Rig, small: TextFile, large: TextFile): Promise<Figure[]> {
  const peaks = await interleave(MEMORY_PLAN, {
    small: () => peaksDuring(rig, small),
    large: () => peaksDuring(rig, large),
  });
  return (['hub', 'agent and keeper'] as const).map((part) =>
    compared({
      work: `peak at ${formatSize(large.bytes)}, ${part}`,
      unit: 'MB',
      drover: peaks.large.map((peak) => peak[part]),
      against: { name: `at ${formatSize(small.bytes)}`, samples: peaks.small.map((peak) => peak[part]) },
      target: atMost(1.25),
    }),
  );
}

/** Hub and agent are new each time: memory left from an earlier run, or from reading it back, would hide growth. */
async function peaksDuring(rig: Rig, file: TextFile): Promise<Peaks> {
  const fleet = await rig.startFleet();
  const agent = await fleet.addAgent(SERVER);
  expectCompleted(await fleet.run({ command: 'echo ok', on: SERVER }));
  const agentPids = [agent.process.pid, ...agent.keeperPids()];

  const peaks: Peaks = { hub: 0, 'agent and keeper': 0 };
  const running = runCat(fleet, file);
  let run: Run | undefined;
  while (!run) {
    run = await Promise.race([running, sleep(SAMPLE_EVERY_MS, undefined)]);
    peaks.hub = Math.max(peaks.hub, residentBytes([fleet.hub.pid]) / MB);
    peaks['agent and keeper'] = Math.max(peaks['agent and keeper'], residentBytes(agentPids) / MB);
  }
  await expectStored(fleet, run, file);
  await fleet.close();
  return peaks;
}

function runCat(fleet: Fleet, file: TextFile): Promise<Run> {
  return fleet.run({ command: cat(file), on: SERVER, maxOutput: LIMITS.maxOutputBytes });
}

function cat({ path }: TextFile): string {
  return `cat ${shellQuote(path)}`;
}
