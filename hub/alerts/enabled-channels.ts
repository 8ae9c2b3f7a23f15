import type { ChannelRow } from '../db/alert-tables.ts';
import { prepared } from '../db/prepared.ts';
import type { Db } from '../db/schema.ts';
import type { Turn } from '../runs/turn.ts';
import type { EnabledChannel } from './audience.ts';

const selectEnabled = prepared((db, { project }: { project: string }) =>
  db
    .selectFrom('alertChannels')
    .select(['name', 'type', 'events', 'settings'])
    .where('project', '=', project)
    .where('enabled', '=', 1)
    .orderBy('createdAt')
    .orderBy('name'),
);

export function asEnabledChannel(
  row: Pick<ChannelRow, 'name' | 'type' | 'events' | 'settings'>,
): EnabledChannel {
  const { name, type, events, settings } = row;
  const hasRecipients = type !== 'smtp' || JSON.parse(settings).to.length > 0;
  return { name, type, on: JSON.parse(events), hasRecipients };
}

export async function enabledChannels(db: Db, project: string): Promise<EnabledChannel[]> {
  return (await selectEnabled(db, { project })).map(asEnabledChannel);
}

/** Reads a project's channels once in a turn, however many runs end in it. */
export function channelsByTurn(): (turn: Turn, project: string) => Promise<EnabledChannel[]> {
  const turns = new WeakMap<Turn, Map<string, EnabledChannel[]>>();
  return async (turn, project) => {
    const known = turns.get(turn) ?? new Map<string, EnabledChannel[]>();
    const channels = known.get(project) ?? (await enabledChannels(turn.tx, project));
    turns.set(turn, known.set(project, channels));
    return channels;
  };
}
