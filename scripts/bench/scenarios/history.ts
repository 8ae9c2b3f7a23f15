import { setTimeout as sleep } from 'node:timers/promises';
import type { SearchHit, SearchPage } from '../../../shared/api/search.ts';
import { GB, MINUTE, SECOND } from '../../../shared/units.ts';
import type { Fleet } from '../../../test/support/fleet.ts';
import { absolute, atMost, type Figure } from '../figure.ts';
import { timePages } from '../history/pages.ts';
import {
  EXPIRING_RUNS,
  OLDEST_TEXT,
  type PlannedRun,
  PROJECTS,
  planHistory,
  RECENT_TEXT,
} from '../history/plan.ts';
import { type Seeded, seedHistory } from '../history/seed.ts';
import { interleave, type Plan } from '../interleave.ts';
import { KeptAliveClient } from '../kept-alive-client.ts';
import type { Rig } from '../rig.ts';
import { expectCompleted, expectSame } from '../verify.ts';
import type { Scenario } from './scenario.ts';

const PLAN: Plan = { warmUps: 1, rounds: 3, pauseMs: 100 };
const PROBE_PAUSE_MS = 20;
/** Longer than this is a pause that a person notices. */
const STALL = atMost(100);
/** Its words are all over the output, though never together. */
const ABSENT_TEXT = 'connection to the installed version was reset';

export const historyScenario: Scenario = {
  name: 'history',
  summary: 'pages of history and searches, in 100,000 runs with 1 GB of output',
  tools: [],
  measure,
};

async function measure(rig: Rig): Promise<Figure[]> {
  const fleet = await rig.startFleet();
  const agent = await fleet.addAgent('web-1');
  for (const name of PROJECTS.slice(1)) await fleet.api('/projects', { method: 'POST', body: { name } });
  expectCompleted(await fleet.run({ command: `echo ${'# A line of a script.\n'.repeat(20)}` }));
  await agent.process.kill('SIGTERM');
  await fleet.hub.kill('SIGTERM');
  const history = planHistory(Date.now());
  const seeded = await seedHistory(fleet.hubDir, history);
  if (seeded.outputBytes < GB) throw new Error(`Only ${seeded.outputBytes} bytes of output were made.`);
  await fleet.startHub();

  const client = new KeptAliveClient(fleet);
  const pages = await timePages(client, history);
  const search = (text: string, ignoreCase = false) => {
    const run = history.find(({ lastLine }) => lastLine?.toLowerCase() === text.toLowerCase());
    return () => timeSearch(client, { text, ignoreCase: String(ignoreCase) }, run, seeded);
  };
  const [searches, duringSearch] = await probing(fleet, history, () =>
    interleave(PLAN, {
      recent: search(RECENT_TEXT),
      oldest: search(OLDEST_TEXT),
      anyCase: search(OLDEST_TEXT.toUpperCase(), true),
      absent: search(ABSENT_TEXT),
    }),
  );
  const duringSweep = await probeSweep(fleet, history);

  return [
    ...Object.entries(pages).map(([name, times]) =>
      absolute(`a page: ${name}`, median(times), 'ms', atMost(20)),
    ),
    absolute('search: a recent hit', median(searches.recent), 'ms', atMost(SECOND)),
    absolute('search: the oldest hit', median(searches.oldest), 'ms', atMost(5 * SECOND)),
    absolute('search: the oldest hit, in any case', median(searches.anyCase), 'ms', atMost(5 * SECOND)),
    absolute('search: no match', median(searches.absent), 'ms', atMost(5 * SECOND)),
    absolute('a request during searches: median', median(duringSearch), 'ms', atMost(20)),
    absolute('a request during searches: slowest', Math.max(...duringSearch), 'ms', STALL),
    absolute('a request during a sweep: slowest', Math.max(...duringSweep), 'ms', STALL),
  ];
}

/** Until the first page with a hit has arrived, or else the last page. */
async function timeSearch(
  client: KeptAliveClient,
  query: Record<string, string>,
  wanted: PlannedRun | undefined,
  { lastLines }: Seeded,
): Promise<number> {
  const start = performance.now();
  let page: SearchPage | undefined;
  do {
    const cursor: Record<string, string> = page?.nextCursor ? { cursor: page.nextCursor } : {};
    page = JSON.parse(await client.call(`/output-search?${new URLSearchParams({ ...query, ...cursor })}`));
    expectSame('The runs that could not be read', page?.unreadable.join() ?? '', '');
  } while (page?.items.length === 0 && page.nextCursor);
  const ms = performance.now() - start;
  const describe = ({ runId, server, line, text }: SearchHit): string => `${runId} ${server} ${line} ${text}`;
  expectSame(
    `The search for "${query.text}"`,
    page?.items.map(describe).join('\n') ?? '',
    wanted ? `${wanted.id} ${wanted.servers[0]} ${lastLines.get(wanted.id)} ${wanted.lastLine}` : '',
  );
  return ms;
}

/** Restarts the hub so that the oldest runs expire between its first sweep and its second, and waits for that one. */
async function probeSweep(fleet: Fleet, history: PlannedRun[]): Promise<number[]> {
  const [oldest, kept] = [history[0], history[EXPIRING_RUNS]] as [PlannedRun, PlannedRun];
  await fleet.hub.kill('SIGTERM');
  const ageSeconds = Math.round((Date.now() - oldest.createdAt + MINUTE / 2) / SECOND);
  await fleet.startHub(['--no-agent', '--retention-age', `${ageSeconds}s`]);
  const [[, deleted], times] = await probing(fleet, history, () =>
    fleet.hub.printed(/^(?=.*deleted old runs).*\bruns\W+(\d+)/m),
  );
  expectSame('The number of runs deleted', Number(deleted), EXPIRING_RUNS);
  expectSame('The oldest run that is left', (await fleet.show(kept)).id, kept.id);
  return times;
}

/** Asks for one run again and again, on a connection of its own, while `work` goes on. */
async function probing<Result>(
  fleet: Fleet,
  history: PlannedRun[],
  work: () => Promise<Result>,
): Promise<[Result, number[]]> {
  const client = new KeptAliveClient(fleet);
  const { id } = history.at(-1) as PlannedRun;
  const probe = async (): Promise<number> => {
    const start = performance.now();
    expectSame('The run', JSON.parse(await client.call(`/runs/${id}`)).id, id);
    return performance.now() - start;
  };
  await probe();
  let isOver = false;
  const probeUntilOver = async (): Promise<number[]> => {
    const times: number[] = [];
    for (; !isOver; await sleep(PROBE_PAUSE_MS)) times.push(await probe());
    return times;
  };
  const working = work().finally(() => {
    isOver = true;
  });
  return Promise.all([working, probeUntilOver()]);
}

function median(samples: number[]): number {
  return samples.toSorted((a, b) => a - b)[samples.length >> 1] ?? NaN;
}
