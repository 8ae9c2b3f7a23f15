import type { Logger } from 'pino';
import type { Presence } from '../fleet/presence.ts';
import { definitionOf, requireJob } from '../jobs/versions.ts';
import type { Ledger } from '../runs/ledger.ts';
import { serversMatching } from '../runs/targets.ts';
import type { Turn } from '../runs/turn.ts';
import type { Clock } from './clock.ts';
import type { Firing } from './firing.ts';

export interface BootParts {
  presence: Presence;
  ledger: Ledger;
  firing: Firing;
  log: Logger;
  clock: Clock;
}

/** Runs the `@reboot` schedules, once for each boot of a server. Joining the fleet is not a boot. */
export function watchForBoots(parts: BootParts): void {
  parts.presence.on('connected', ({ serverId }, { bootId }) => {
    if (bootId === undefined) return;
    // If this fails, the boot is still news at the next connection.
    parts.ledger
      .commit((turn) => noteBoot(turn, serverId, bootId, parts))
      .catch((error) => parts.log.error({ err: error }, "could not record a server's boot"));
  });
}

async function noteBoot(turn: Turn, id: string, bootId: string, { firing, clock }: BootParts): Promise<void> {
  const { tx } = turn;
  const server = await tx
    .selectFrom('servers')
    .select(['name', 'bootId'])
    .where('id', '=', id)
    .executeTakeFirst();
  if (!server?.name || server.bootId === bootId) return;
  await tx.updateTable('servers').set({ bootId }).where('id', '=', id).execute();
  if (server.bootId === null) return;
  const schedules = await tx
    .selectFrom('schedules')
    .selectAll()
    .where('onBoot', '=', 1)
    .where('project', 'in', (eb) =>
      eb.selectFrom('serverProjects').select('project').where('serverId', '=', id),
    )
    .orderBy('id')
    .execute();
  for (const row of schedules) {
    const { on } = definitionOf(await requireJob(tx, row.project, row.job));
    if ((await serversMatching(tx, row.project, on)).includes(server.name))
      await firing.fireOnBoot(turn, row, server.name, clock.now());
  }
}
