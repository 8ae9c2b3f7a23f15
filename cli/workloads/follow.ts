import { setTimeout as sleep } from 'node:timers/promises';
import type { Run } from '../../shared/api/runs.ts';
import type { Workload, WorkloadOperation } from '../../shared/api/workloads.ts';
import { printable } from '../../shared/output/clean.ts';
import { isFinal } from '../../shared/statuses.ts';
import { plural } from '../../shared/units.ts';
import { isAtWork } from '../../shared/workload-progress.ts';
import { type HubClient, HubRefusal, path } from '../client/hub-client.ts';
import { type FollowFlags, watchRun } from '../follow-run.ts';
import { show } from '../view/table.ts';
import { remarkOn } from './describe.ts';

const POLL_MS = 500;

/** Shows its runs until no server is working on it. The exit code is 0 only if the wish is fulfilled everywhere. */
export async function followWorkload(
  hub: HubClient,
  accepted: Workload,
  operation: WorkloadOperation,
  flags: FollowFlags,
): Promise<void> {
  const { name, project } = accepted;
  if (flags.detach)
    return show(flags, accepted, () => `Accepted. See how far it is with: drover workloads show ${name}`);
  const followed = new Set(
    accepted.servers.flatMap(({ last }) => (last && isFinal(last.status) ? last.runId : [])),
  );
  for (const { last } of accepted.servers) if (last && !isFinal(last.status)) followed.delete(last.runId);
  let workload = accepted;
  for (;;) {
    const runId = workload.servers.find(({ last }) => last && !followed.has(last.runId))?.last?.runId;
    if (runId && !flags.json) {
      followed.add(runId);
      const run = await hub.call<Run>(path`/runs/${runId}`);
      // The lines of a run on one server do not name it.
      if (run.tasks.length === 1 && workload.servers.length > 1)
        process.stdout.write(`On ${run.tasks[0]?.server}:\n`);
      await watchRun(hub, run, { withOutput: true });
    } else if (isAtWork(workload)) await sleep(POLL_MS);
    else break;
    workload = await hub
      .call<Workload>(path`/workloads/${name}`, { query: { project, live: false } })
      .catch((error) => {
        if (!(error instanceof HubRefusal && error.code === 'NOT_FOUND')) throw error;
        return { ...accepted, state: 'destroyed', servers: [] };
      });
  }
  const isDone = isFulfilled(workload, operation);
  process.exitCode = isDone ? 0 : 1;
  show(flags, workload, () => describeOutcome(workload, operation, isDone));
}

function isFulfilled({ state, servers }: Workload, operation: WorkloadOperation): boolean {
  if (operation !== 'restart') return state === `${operation}ed`;
  const wasRestarted = servers.map(
    ({ wanted, last }) => !wanted || (last?.operation === operation && last.status === 'completed'),
  );
  return servers.length > 0 && !wasRestarted.includes(false);
}

function describeOutcome(workload: Workload, operation: WorkloadOperation, isDone: boolean): string {
  const { name, state, servers } = workload;
  const remarks = servers.flatMap((placement) => {
    const remark = remarkOn(placement);
    return remark && `${placement.server}: ${printable(remark)}\n`;
  });
  const count = servers.filter(({ wanted }) => wanted).length;
  const done = `${name} was ${operation}ed${count > 0 ? ` on ${plural(count, 'server')}` : ''}.`;
  const goesOn = operation !== 'restart' && state.endsWith('ing') ? ' The hub goes on with it.' : '';
  return `${remarks.join('')}${isDone ? done : `${name} was not ${operation}ed everywhere.${goesOn}`}`;
}
