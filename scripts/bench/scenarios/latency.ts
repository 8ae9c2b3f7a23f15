import type { Run } from '../../../shared/api/runs.ts';
import { atMost, compared, type Figure } from '../figure.ts';
import { interleave, type Plan } from '../interleave.ts';
import { KeptAliveClient } from '../kept-alive-client.ts';
import { SshHosts } from '../peers/ssh-hosts.ts';
import type { Rig } from '../rig.ts';
import { timeCommand } from '../time-command.ts';
import { expectCompleted, expectSame } from '../verify.ts';
import type { Scenario } from './scenario.ts';

const SERVER = 'server-1';
const COMMAND = 'echo ok';
/** The pause keeps either side from profiting by calls that come back to back. */
const PLAN: Plan = { warmUps: 20, rounds: 101, pauseMs: 100 };

export const latencyScenario: Scenario = {
  name: 'latency',
  summary: `"${COMMAND}" on one agent by the API, against multiplexed ssh`,
  tools: ['ssh', 'sshd'],
  measure,
};

async function measure(rig: Rig): Promise<Figure[]> {
  const fleet = await rig.startFleet();
  await fleet.addAgent(SERVER);
  const hosts = await SshHosts.start(fleet, [SERVER]);
  const client = new KeptAliveClient(fleet);

  const times = await interleave(PLAN, {
    drover: () => timeRun(client),
    ssh: async () => {
      const { ms, stdout } = await timeCommand(fleet, hosts.ssh(SERVER, COMMAND));
      expectSame("ssh's output", stdout, 'ok\n');
      return ms;
    },
  });
  return [
    compared({
      work: `${COMMAND} on one server`,
      unit: 'ms',
      drover: times.drover,
      against: { name: 'ssh', samples: times.ssh },
      target: atMost(1.5),
    }),
  ];
}

async function timeRun(client: KeptAliveClient): Promise<number> {
  const start = performance.now();
  const run: Run = JSON.parse(
    await client.call('/runs?wait=30&output=true', { command: COMMAND, on: SERVER }),
  );
  const ms = performance.now() - start;
  expectCompleted(run);
  expectSame("Drover's output", run.tasks[0]?.output?.stdout ?? '', 'ok\n');
  return ms;
}
