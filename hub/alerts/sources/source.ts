import type { Turn } from '../../runs/turn.ts';
import type { EnabledChannel } from '../audience.ts';

/** Writes the alerts that an event calls for, in its turn. False if there are none. */
export type Source<Event> = (
  turn: Turn,
  event: Event,
  channelsOf: (project: string) => Promise<EnabledChannel[]>,
) => Promise<boolean>;
