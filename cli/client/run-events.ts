import { setTimeout as sleep } from 'node:timers/promises';
import type { RunEvent } from '../../shared/api/output.ts';
import { formatDuration, MINUTE } from '../../shared/units.ts';
import { type Call, type HubClient, HubUnreachable, path } from './hub-client.ts';

const RECONNECT_PAUSE_MS = 500;
const GIVE_UP_AFTER_MS = 10 * MINUTE;

export type FollowEvent = RunEvent | { event: 'connection'; data: { isUp: boolean } };

/** A run's events, each once, through restarts of the hub and breaks in the network. The last one is `end`. */
export async function* runEvents(
  hub: HubClient,
  runId: string,
  query: Call['query'],
): AsyncGenerator<FollowEvent> {
  let lastEventId: string | undefined;
  let downSince: number | undefined;
  for (; ; await sleep(RECONNECT_PAUSE_MS)) {
    try {
      const headers = lastEventId ? { 'last-event-id': lastEventId } : undefined;
      const response = await hub.open(path`/runs/${runId}/events`, { query, headers });
      if (downSince !== undefined) yield { event: 'connection', data: { isUp: true } };
      downSince = undefined;
      for await (const { event, id, data } of parseEvents(response.setEncoding('utf8'))) {
        lastEventId = id ?? lastEventId;
        yield { event, data: JSON.parse(data) } as RunEvent;
        if (event === 'end') return;
      }
    } catch (error) {
      if (!(error instanceof HubUnreachable)) throw error;
    }
    if (downSince === undefined) yield { event: 'connection', data: { isUp: false } };
    downSince ??= performance.now();
    if (performance.now() - downSince > GIVE_UP_AFTER_MS) {
      const wait = formatDuration(GIVE_UP_AFTER_MS);
      throw new Error(
        `The hub has been away for ${wait}. The run carries on. Follow it with: drover logs ${runId} -f`,
      );
    }
  }
}

/** Makes a call that is safe to repeat, waiting for a hub that is away as long as a run's events do. */
export async function patiently<Answer>(call: () => Promise<Answer>, carriesOn: string): Promise<Answer> {
  const giveUpAt = performance.now() + GIVE_UP_AFTER_MS;
  for (; performance.now() < giveUpAt; await sleep(RECONNECT_PAUSE_MS)) {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof HubUnreachable)) throw error;
    }
  }
  throw new Error(`The hub has been away for ${formatDuration(GIVE_UP_AFTER_MS)}. ${carriesOn}`);
}

/** Reads server-sent events as the hub writes them. A stream that breaks simply ends. */
export async function* parseEvents(
  source: AsyncIterable<string>,
): AsyncGenerator<{ event: string; id?: string; data: string }> {
  let unfinished = '';
  let fields: Record<string, string> = {};
  try {
    for await (const text of source) {
      const lines = text.split('\n');
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() ?? '';
      for (const line of lines) {
        const colon = line.indexOf(': ');
        if (colon > 0) fields[line.slice(0, colon)] = line.slice(colon + 2);
        if (line !== '') continue;
        if (fields.event && fields.data) yield { ...fields, event: fields.event, data: fields.data };
        fields = {};
      }
    }
  } catch {}
}
