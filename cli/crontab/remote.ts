import { text } from 'node:stream/consumers';
import type { Run, RunRequestInput, Task } from '../../shared/api/runs.ts';
import { shellQuote } from '../../shared/shell-quote.ts';
import { isFinal } from '../../shared/statuses.ts';
import { type HubClient, path } from '../client/hub-client.ts';

/** A script can wait in a busy server's queue, and the cut-over's waits up to 25 s for its moment. */
const WAIT_SECONDS = 90;
const POLL_SECONDS = 10;

export interface Where extends Pick<RunRequestInput, 'on' | 'project'> {
  hub: HubClient;
}

/** Runs a POSIX shell script as an ordinary run. One that takes too long is cancelled, and returned unfinished. */
export async function runScript({ hub, on, project }: Where, script: string, args: string[]): Promise<Run> {
  // The first line is what a list of runs shows.
  const command = script.replace('\n', () => `\nset -- ${args.map(shellQuote).join(' ')}\n`);
  const request = { command, shell: 'sh', on, project, timeout: WAIT_SECONDS, offlineTimeout: 0 };
  let run = await hub.postOnce<Run>('/runs', request);
  for (let waited = 0; waited < WAIT_SECONDS; waited += POLL_SECONDS) {
    run = await hub.call<Run>(path`/runs/${run.id}`, { query: { wait: POLL_SECONDS, output: true } });
    if (isFinal(run.status)) return run;
  }
  await hub.call(path`/runs/${run.id}/cancel`, { method: 'POST' });
  return run;
}

export async function stdoutOf(hub: HubClient, task: Task): Promise<string> {
  if (task.output && !task.output.truncated) return task.output.stdout;
  const route = path`/runs/${task.runId}/tasks/${task.id}/output`;
  return text(await hub.open(route, { query: { stream: 'stdout' } }));
}

export function failureOf({ output, reason, status }: Task): string {
  return (output?.stderr.trim() || reason || `its task is ${status}`).replace(/\.$/, '');
}

/** Schedules fire by the hub's clock, which need not be this machine's. It is up to a second ahead of this. */
export async function hubTime(hub: HubClient): Promise<number> {
  const response = await hub.open('/auth/me', {});
  response.resume();
  const time = Date.parse(response.headers.date ?? '');
  if (Number.isNaN(time)) throw new Error("The hub's answer has no Date header. Let the proxy pass it on.");
  return time;
}
