import { once } from 'node:events';
import { closeSync, existsSync, readdirSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { HOUR, SECOND } from '../../shared/units.ts';
import { removeQuietly } from '../files.ts';
import { logToStderr } from '../log.ts';
import { claimCgroupPrefix } from '../processes/cgroup.ts';
import { isAlive, ownIdentity } from '../processes/identity.ts';
import { Launcher } from '../processes/launcher.ts';
import { PipeSupply } from '../processes/pipes.ts';
import { sweep } from '../workspace/sweep.ts';
import { workAreasOf } from '../workspace/work-area.ts';
import {
  JOURNAL_FOLDER,
  KEEPERS_FOLDER,
  receiveMessages,
  sendMessage,
  socketPath,
  toKeeper,
} from './channel.ts';
import { Journal } from './journal.ts';
import { Keeper } from './keeper.ts';
import { KEEPER_STOPPED } from './outcome.ts';

/** The agent that starts a keeper waits for this descriptor to close before it connects. */
const READY_FD = 3;
const FIRST_CONTACT_MS = 30 * SECOND;

/**
 * The keeper process. It works in the agent's data folder, serves one agent at a time, and ends
 * when no agent is connected and the journal holds all that it knows.
 */
export async function runKeeper(build: string): Promise<void> {
  // Ending would take every running task with it, which is worse than any fault that gets here.
  process.on('uncaughtException', (error) => logToStderr(`keeper: ${error.stack}`));
  const identity = ownIdentity();
  removeKeeperFiles((owner) => !isAlive(owner));
  const pipes = new PipeSupply(join(KEEPERS_FOLDER, identity));
  const launcher = new Launcher(pipes, await claimCgroupPrefix(identity));
  const journal = new Journal(JOURNAL_FOLDER);

  const areas = workAreasOf('.');

  let agent: Socket | undefined;
  let isStopping = false;
  let checkpoints: NodeJS.Timeout | undefined;
  const keeper = new Keeper({ identity, journal, launcher, areas }, build, (message) => {
    if (agent) sendMessage(agent, message);
  });

  const exitIfDone = (): void => {
    if (keeper.isRunningTasks) return;
    const isUnneeded = !agent && (keeper.isAtRest || !existsSync(socketPath(identity)));
    if (!isStopping && !isUnneeded) return;
    keeper.pause();
    // From here on no agent can reach this keeper, so no task can slip in while it tidies up.
    server.close();
    agent?.removeAllListeners('data');
    void launcher.close().finally(() => {
      removeKeeperFiles((owner) => owner === identity);
      process.exit(0);
    });
  };
  let sweptAt = -Infinity;
  const sweepIfDue = (): void => {
    if (performance.now() - sweptAt < HOUR) return;
    sweptAt = performance.now();
    for (const area of Object.values(areas)) {
      sweep(area, (taskId) => journal.isClaimed(taskId)).catch((error) =>
        logToStderr(`keeper: could not tidy ${area.root}: ${error.message}`),
      );
    }
  };
  // An idle keeper has no timer at all.
  const keepCheckpointing = (): void => {
    if (checkpoints || keeper.isEmpty) return;
    checkpoints = setTimeout(() => {
      checkpoints = undefined;
      keepCheckpointing();
      keeper.checkpoint();
      sweepIfDue();
      exitIfDone();
    }, SECOND);
  };

  const server = createServer((socket) => {
    // Orders that the last agent left unread must not be obeyed after the inventory has been given.
    agent?.destroy();
    agent = undefined;
    keeper.pause();
    agent = socket;
    socket.on('error', (error) => logToStderr(`keeper: lost the agent: ${error.message}`));
    socket.on('close', () => {
      if (agent !== socket) return;
      agent = undefined;
      keeper.pause();
      exitIfDone();
    });
    receiveMessages(socket, toKeeper, (order) => {
      keeper.obey(order);
      if (isStopping) keeper.stopAll(KEEPER_STOPPED);
      keepCheckpointing();
    });
    keeper.sendInventory();
  });

  process.on('SIGHUP', () => {});
  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.on(signal, () => {
      isStopping = true;
      keeper.stopAll(KEEPER_STOPPED);
      exitIfDone();
    });
  }
  await once(server.listen(socketPath(identity)), 'listening');
  closeSync(READY_FD);
  setTimeout(exitIfDone, FIRST_CONTACT_MS);
  launcher.keepSpares();
  sweepIfDue();
}

function removeKeeperFiles(isGone: (owner: string) => boolean): void {
  for (const name of existsSync(KEEPERS_FOLDER) ? readdirSync(KEEPERS_FOLDER) : []) {
    if (isGone(name.slice(0, name.indexOf('.')))) removeQuietly(join(KEEPERS_FOLDER, name));
  }
}
