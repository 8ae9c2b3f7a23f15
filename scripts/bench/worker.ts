// The process in which one scenario runs. measure-apart.ts starts it as the leader of a process group.
import { errorMessage } from '../../shared/errors.ts';
import { formatDuration, MINUTE } from '../../shared/units.ts';
import type { Outcome } from './measure-apart.ts';
import { Rig } from './rig.ts';
import { findScenario } from './scenarios/index.ts';

const DEADLINE_MS = 20 * MINUTE;

const rig = new Rig();
let isClosing = false;

function tell(outcome: Outcome): void {
  if (process.connected) process.send?.(outcome);
}

function fail(error: unknown): void {
  tell({ failure: errorMessage(error) });
}

async function close(): Promise<void> {
  if (isClosing) return;
  isClosing = true;
  await rig.close().catch((error) => console.error(`Could not clear up: ${errorMessage(error)}`));
  // Our own group: this process, and any children that pdsh or Ansible had when they were stopped.
  process.kill(-process.pid, 'SIGKILL');
}

for (const event of ['disconnect', 'SIGINT', 'SIGTERM']) process.on(event, close);
process.on('uncaughtException', fail);
setTimeout(() => fail(`It took more than ${formatDuration(DEADLINE_MS)}.`), DEADLINE_MS);

// The channel may have closed while this file was loading.
if (!process.connected) await close();
await findScenario(process.argv[2] ?? '')
  .measure(rig)
  .then((figures) => tell({ figures }), fail);
