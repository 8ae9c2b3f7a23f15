import { setTimeout as sleep } from 'node:timers/promises';
import type { Install, InstallAction } from '../../shared/api/installs.ts';
import type { Run } from '../../shared/api/runs.ts';
import { printable } from '../../shared/output/clean.ts';
import { isFinal } from '../../shared/statuses.ts';
import { type HubClient, HubRefusal, path } from '../client/hub-client.ts';
import { patiently } from '../client/run-events.ts';
import { INTERRUPTED } from '../exit-code.ts';
import { watchRun } from '../follow-run.ts';
import { commandFor } from './text.ts';

const POLL_MS = 500;

export interface Ending {
  install: Install;
  /** The last attempt at what was asked for. */
  action: InstallAction;
  /** The rollback that the hub has added to it. */
  rollback?: InstallAction | undefined;
}

/** Shows the actions that were just started, and those that the hub follows them with, until all have ended. */
export async function followActions(
  hub: HubClient,
  started: Install[],
  withOutput: boolean,
): Promise<Ending[]> {
  const carriesOn = `It carries on. Follow it with "${commandFor('wait', started)}", or stop it with "${commandFor('cancel', started)}".`;
  const call = <Answer>(route: string): Promise<Answer> =>
    patiently(() => hub.call<Answer>(route), carriesOn);
  const names = started.length > 1 ? started.map(({ server }) => server) : undefined;
  const serverIds = new Set(started.map(({ serverId }) => serverId));
  /** The ids of runs that were shown whole, and of actions that were shown alone. */
  const watched = new Set<string>();
  let isWatching = false;

  const historyOf = (installId: string): Promise<InstallAction[]> =>
    patiently(() => hub.list<InstallAction>('/install-actions', { installId }), carriesOn);

  const watch = async (action: InstallAction): Promise<void> => {
    const run = await call<Run>(path`/runs/${action.runId}`);
    // A run may also be for servers that nobody has asked about here.
    const isOurs = run.tasks.every(({ serverId }) => serverIds.has(serverId));
    const server = isOurs ? undefined : run.tasks.find((task) => task.server === action.server)?.server;
    watched.add(server === undefined ? run.id : action.id);
    const cancel = (): Promise<void> => cancelAll(hub, started);
    isWatching = true;
    await watchRun(hub, run, { withOutput, server, clean: true, names, cancel, carriesOn });
    isWatching = false;
  };

  const untilEnd = async ({ id, last: latest }: Install): Promise<Ending> => {
    const first = latest.automatic ? causeOf(latest, await historyOf(id)) : latest;
    for (;;) {
      const install = await call<Install>(path`/installs/${id}`);
      const chain = install.last.id === first.id ? [install.last] : chainFrom(first, await historyOf(id));
      const last = chain.at(-1);
      if (!last) throw new Error(`The hub no longer has that action. See: ${commandFor('show', [install])}`);
      const next = chain.find((action) => !watched.has(action.runId) && !watched.has(action.id));
      const isOver = isFinal(last.status) && (install.state !== 'working' || install.last.id !== last.id);
      if (next) {
        if (withOutput && next.id !== first.id) announce(next, first);
        await watch(next);
      } else if (isOver) {
        const action = chain.findLast(({ automatic }) => !automatic) ?? last;
        return { install, action, rollback: last.automatic ? last : undefined };
      } else await sleep(POLL_MS);
    }
  };

  const leave = (): void => {
    if (isWatching) return;
    process.stderr.write(`drover: ${carriesOn}\n`);
    process.exit(INTERRUPTED);
  };
  process.on('SIGINT', leave);
  const endings: Ending[] = [];
  for (const install of started) endings.push(await untilEnd(install));
  process.off('SIGINT', leave);
  return endings;
}

/** An action and the hub's follow-ups, oldest first. What somebody has started since is no part of it. */
function chainFrom(first: InstallAction, newestFirst: InstallAction[]): InstallAction[] {
  const start = newestFirst.findIndex(({ id }) => id === first.id);
  const chain: InstallAction[] = [];
  for (const action of newestFirst.slice(0, start + 1).reverse()) {
    const before = chain.at(-1);
    const isResend = before?.status === 'lost' && action.kind === before.kind;
    if (before && !isResend && !action.automatic) break;
    chain.push(action);
  }
  return chain;
}

/** What somebody had asked for, and the hub then rolled back. */
function causeOf(rollback: InstallAction, newestFirst: InstallAction[]): InstallAction {
  const earlier = newestFirst.slice(newestFirst.findIndex(({ id }) => id === rollback.id));
  return earlier.find(({ automatic }) => !automatic) ?? rollback;
}

function announce({ server, kind, attempt }: InstallAction, first: InstallAction): void {
  const what =
    kind === first.kind ? `The ${kind} was cut off, and carries on (attempt ${attempt}).` : 'Rolling back.';
  process.stderr.write(`drover: ${printable(server)}: ${what}\n`);
}

/** One that has ended is passed over, unless all have. */
async function cancelAll(hub: HubClient, installs: Install[]): Promise<void> {
  const errors: unknown[] = [];
  for (const { id } of installs)
    await hub.call(path`/installs/${id}/cancel`, { method: 'POST' }).catch((error) => errors.push(error));
  const failure = errors.find((error) => !(error instanceof HubRefusal && error.status === 409));
  if (failure || errors.length === installs.length) throw failure ?? errors[0];
}
