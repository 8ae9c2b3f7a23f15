import type { Selectable } from 'kysely';
import type { Alert, ChannelType } from '../../shared/api/alerts.ts';
import type { Flag, Json, Time } from './columns.ts';

interface AlertChannelsTable {
  project: string;
  name: string;
  type: ChannelType;
  /** Those that may be shown. */
  settings: Json;
  /** The others, as sealed JSON. */
  secrets: string;
  enabled: Flag;
  events: Json;
  offlineAfterMs: number;
  /** A hub admin gave its address. */
  byHubAdmin: Flag;
  /** How many times in a row its receiver has taken nothing. */
  failures: number;
  pausedUntil: Time;
  lastError: string | null;
  createdAt: Time;
  updatedBy: string;
  updatedAt: Time;
}

/** The outbox: one message for one channel. */
interface AlertsTable {
  id: string;
  project: string;
  channel: string;
  /** What it is about. A channel hears of each thing once. */
  key: string;
  event: Alert['event'];
  title: string;
  job: string | null;
  runId: string | null;
  /** It holds no output, which is read when it is sent. */
  content: Json;
  /** It is for the channel's own recipients. */
  toChannel: Flag;
  /** The addresses that a job's rules add. */
  alsoTo: Json;
  state: Alert['state'];
  attempts: number;
  lastError: string | null;
  createdAt: Time;
  nextAt: Time;
  giveUpAt: Time;
  sentAt: Time | null;
}

export interface AlertTables {
  alertChannels: AlertChannelsTable;
  alerts: AlertsTable;
  /** The servers that a channel has been told are offline. */
  alertOutages: { project: string; channel: string; serverId: string };
  /** Jobs whose skipped slots have been reported, and are not reported again for a while. */
  alertLulls: { project: string; job: string; endsAt: Time; lengthMs: number };
}

export type ChannelRow = Selectable<AlertChannelsTable>;
export type AlertRow = Selectable<AlertsTable>;
