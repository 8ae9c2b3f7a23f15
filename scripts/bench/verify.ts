import { createHash } from 'node:crypto';
import type { Run } from '../../shared/api/runs.ts';
import type { Fleet } from '../../test/support/fleet.ts';
import type { Content } from './text-file.ts';

export function expectSame<Value extends string | number>(what: string, actual: Value, wanted: Value): void {
  if (actual === wanted) return;
  throw new Error(`${what} was ${JSON.stringify(actual)}, and should be ${JSON.stringify(wanted)}.`);
}

export function expectCompleted({ status, reason, command }: Run): void {
  if (status === 'completed') return;
  throw new Error(`The run of "${command}" is ${status}${reason ? `: ${reason}` : '.'}`);
}

/** Each host must have said "ok" once. `okLine` matches such a line, and captures the host's name. */
export function expectOkFromAll(contender: string, stdout: string, okLine: RegExp, hosts: string[]): void {
  const answered = stdout.split('\n').flatMap((line) => okLine.exec(line)?.[1] ?? []);
  if (answered.toSorted().join() === hosts.toSorted().join()) return;
  throw new Error(`${contender} did not print one "ok" for each of ${hosts.length} hosts:\n${stdout}`);
}

/** Reads the output of a run on one server back from the hub, and compares it with what is wanted. */
export async function expectStored(fleet: Fleet, run: Run, wanted: Content): Promise<void> {
  expectCompleted(run);
  const [task] = run.tasks;
  expectSame('The number of bytes stored', task?.outputBytes ?? 0, wanted.bytes);
  const hash = createHash('sha256');
  for await (const data of await fleet.client.open(`/runs/${run.id}/tasks/${task?.server}/output`, {})) {
    hash.update(data);
  }
  expectSame('The checksum of the stored output', hash.digest('hex'), wanted.sha256);
}

/** No line of any secret may be in the stored output. `secrets` holds the values by their names. */
export async function expectNoSecret(fleet: Fleet, run: Run, secrets: Record<string, string>): Promise<void> {
  const stored = await fleet.outputBytes(run);
  for (const [name, value] of Object.entries(secrets)) {
    if (value.split('\n').some((line) => stored.includes(line)))
      throw new Error(`The stored output holds ${name}.`);
  }
}
