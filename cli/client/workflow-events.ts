import type { Step } from '../../shared/api/runs.ts';
import { isFinal } from '../../shared/statuses.ts';
import type { Call, HubClient } from './hub-client.ts';
import { type FollowEvent, runEvents } from './run-events.ts';

export type WorkflowEvent = FollowEvent | { event: 'step'; data: Step };
type Source = AsyncGenerator<WorkflowEvent>;
type Pulled = { source: Source; next: IteratorResult<WorkflowEvent> };

/**
 * A workflow's events with those of its steps, at any depth. A server is called `STEP@SERVER`. A `step` event
 * comes when one starts, and after its last output. Steps whose runs are older than `since` stay silent.
 */
export async function* workflowEvents(
  hub: HubClient,
  runId: string,
  query: Call['query'],
  since = '',
): Source {
  const pulls = new Map<Source, Promise<Pulled>>();
  const pull = (source: Source): void => {
    const pulled = source.next().then((next) => ({ source, next }));
    // It may fail while another is being waited for. It is awaited later.
    pulled.catch(() => {});
    pulls.set(source, pulled);
  };
  async function* drain(source: Source): Source {
    const first = (await pulls.get(source))?.next;
    pulls.delete(source);
    if (first && !first.done) yield first.value;
    yield* source;
  }

  const children = new Map<string, Source>();
  const ended = new Set<string>();
  pull(runEvents(hub, runId, { ...query, server: undefined }));
  let end: WorkflowEvent | undefined;
  while (pulls.size > 0) {
    const { source, next } = await Promise.race(pulls.values());
    pulls.delete(source);
    if (next.done) continue;
    const news = next.value;
    if (news.event === 'end') end = news;
    else if (news.event !== 'steps') yield news;
    for (const step of news.event === 'steps' ? inOrderOfStart(news.data) : []) {
      if (ended.has(step.name)) continue;
      let child = children.get(step.name);
      if (!child && step.runId !== null && step.runId > since) {
        child = ofStep(step.name, workflowEvents(hub, step.runId, query, since), query?.server);
        children.set(step.name, child);
        yield { event: 'step', data: { ...step, status: 'running', reason: null } };
        pull(child);
      }
      if (!isFinal(step.status)) continue;
      if (child) yield* drain(child);
      ended.add(step.name);
      yield { event: 'step', data: step };
    }
    pull(source);
  }
  if (end) yield end;
}

function inOrderOfStart(steps: Step[]): Step[] {
  return steps.toSorted((a, b) => ((a.runId ?? '~') < (b.runId ?? '~') ? -1 : Number(a.runId !== b.runId)));
}

async function* ofStep(step: string, events: Source, onlyServer: unknown): Source {
  const isWanted = ({ server }: { server: string }): boolean =>
    (onlyServer ?? server.split('@').at(-1)) === server.split('@').at(-1);
  const named = <Item extends { server: string }>(item: Item): Item => ({
    ...item,
    server: `${step}${item.server.includes('@') ? '/' : '@'}${item.server}`,
  });
  for await (const news of events) {
    if (news.event === 'output' && isWanted(news.data)) yield { ...news, data: named(news.data) };
    if (news.event === 'tasks') yield { ...news, data: news.data.filter(isWanted).map(named) };
    if (news.event === 'step') yield { ...news, data: { ...news.data, name: `${step}/${news.data.name}` } };
  }
}
