import { SECOND } from '../../../shared/units.ts';
import { DROVER } from '../../../test/support/fleet.ts';
import { atLeast, compared, type Figure } from '../figure.ts';
import { interleave, type Plan, type Rounds } from '../interleave.ts';
import { ansible } from '../peers/ansible.ts';
import { pdsh } from '../peers/pdsh.ts';
import { SshHosts } from '../peers/ssh-hosts.ts';
import type { Rig } from '../rig.ts';
import { type Invocation, timeCommand } from '../time-command.ts';
import { expectOkFromAll } from '../verify.ts';
import type { Scenario } from './scenario.ts';

const SERVERS = 50;
const STARTED_AT_ONCE = 5;
const COMMAND = 'echo ok';
const PLAN: Plan = { warmUps: 2, rounds: 7, pauseMs: SECOND };
/** One of its rounds takes many times as long as the others' together. */
const ANSIBLE_ROUNDS: Rounds = { warmUps: 1, rounds: 3 };

export const fleetScenario: Scenario = {
  name: 'fleet',
  summary: `"${COMMAND}" on ${SERVERS} agents by the CLI, against pdsh and Ansible`,
  tools: ['ssh', 'sshd', 'pdsh', 'ansible'],
  measure,
};

async function measure(rig: Rig): Promise<Figure[]> {
  const fleet = await rig.startFleet();
  const names = Array.from({ length: SERVERS }, (_, index) => `server-${index + 1}`);
  for (let first = 0; first < SERVERS; first += STARTED_AT_ONCE) {
    await Promise.all(names.slice(first, first + STARTED_AT_ONCE).map((name) => fleet.addAgent(name)));
  }
  const hosts = await SshHosts.start(fleet, names);

  const verified = (invocation: Invocation, okLine: RegExp) => async (): Promise<number> => {
    const { ms, stdout } = await timeCommand(fleet, invocation);
    expectOkFromAll(invocation.name, stdout, okLine, names);
    return ms;
  };
  const words = [process.execPath, DROVER, 'run', '--on', 'all', '--', COMMAND];
  const contenders = {
    Drover: verified({ name: 'Drover', words }, /^(\S+): +ok$/),
    pdsh: verified(pdsh(hosts, COMMAND), /^(\S+): ok$/),
    Ansible: verified(ansible(hosts, COMMAND), /^(\S+) \| CHANGED \| rc=0 \| \(stdout\) ok$/),
  };
  const times = await interleave(PLAN, contenders, { Ansible: ANSIBLE_ROUNDS });

  const speedUpOver = (name: 'pdsh' | 'Ansible', factor: number): Figure =>
    compared({
      work: `${COMMAND} on ${SERVERS} servers`,
      unit: 'ms',
      drover: times.Drover,
      against: { name, samples: times[name] },
      asSpeedUp: true,
      target: atLeast(factor),
    });
  return [speedUpOver('pdsh', 2), speedUpOver('Ansible', 15)];
}
