import type { Alert, Channel } from '../../shared/api/alerts.ts';
import { test as base } from './fixtures.ts';
import type { Fleet } from './fleet.ts';
import { Receiver } from './receiver.ts';
import { until } from './until.ts';

/** Adds a `receiver` that is listening. */
export const test = base.extend<{ receiver: Receiver }>({
  // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's needs from this pattern
  receiver: async ({}, use) => {
    const receiver = await new Receiver().start();
    await use(receiver);
    await receiver.close();
  },
});

export function putChannel(fleet: Fleet, name: string, body: object, project?: string): Promise<Channel> {
  return fleet.api(`/alert-channels/${name}`, { method: 'PUT', body, query: { project } });
}

export function webhookTo(url: string, more: object = {}): object {
  return { type: 'webhook', settings: { url }, ...more };
}

/** Oldest first. */
export async function outbox(fleet: Fleet, query: Record<string, string> = {}): Promise<Alert[]> {
  return (await fleet.client.list<Alert>('/alerts', query)).reverse();
}

/** The same, once none of them is waiting. */
export function settledOutbox(fleet: Fleet, query: Record<string, string> = {}): Promise<Alert[]> {
  return until(async () => {
    const alerts = await outbox(fleet, query);
    return alerts.every(({ state }) => state !== 'waiting') && alerts;
  });
}
