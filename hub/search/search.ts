import type { Logger } from 'pino';
import type { SearchHit, SearchPage, SearchQuery } from '../../shared/api/search.ts';
import { errorCode } from '../../shared/errors.ts';
import { runTitle } from '../../shared/run-title.ts';
import { SECOND } from '../../shared/units.ts';
import type { Db, RunRow } from '../db/schema.ts';
import { isoTime } from '../http/paging.ts';
import { type Caller, can } from '../identity/caller.ts';
import { findRun } from '../runs/history.ts';
import type { Blobs } from '../runs/output/blobs.ts';
import type { StoredOutput } from '../runs/output/stored-output.ts';
import type { Turns } from '../runs/output/turns.ts';
import { filterRuns, type IdRange } from '../runs/run-filter.ts';
import { fromCursor, type Place, toCursor } from './cursor.ts';
import { Needle } from './needle.ts';
import { scanRun } from './scan-run.ts';
import { type Sized, sifted } from './sift.ts';

/** A page that has something to show is not held back for more. */
const WITH_HITS_MS = 200;
const WITHOUT_HITS_MS = 5 * SECOND;
/** How many runs one query looks at, whatever the filters let through. */
const WINDOW_RUNS = 1000;

/** A short stretch of work has been done. `place` is where to go on, if the page may end here. */
interface Step {
  place?: Place | undefined;
  hit?: SearchHit | undefined;
  unreadable?: RunRow;
}

export interface SearchParts {
  db: Db;
  blobs: Blobs;
  stored: StoredOutput;
  log: Logger;
  authenticator: { callerOf(credential: Caller['credential']): Promise<Caller> };
}

/** Searches by reading the stored output itself, newest run first. An index would be larger than the output. */
export class OutputSearch {
  constructor(
    private readonly parts: SearchParts,
    private readonly turns: Turns,
  ) {}

  page(caller: Caller, query: SearchQuery, clientLeft: AbortSignal): Promise<SearchPage> {
    return this.turns.take(caller.id, async (giveWay) => {
      const startedAt = performance.now();
      const hits: SearchHit[] = [];
      const damaged: RunRow[] = [];
      let nextCursor: string | null = null;
      for await (const { place, hit, unreadable } of this.steps(caller, query, giveWay)) {
        if (hit) hits.push(hit);
        if (unreadable) damaged.push(unreadable);
        const isFull = Math.max(hits.length, damaged.length) >= query.limit;
        const isLate = performance.now() - startedAt > (hits.length > 0 ? WITH_HITS_MS : WITHOUT_HITS_MS);
        if (place && (isFull || isLate)) {
          nextCursor = toCursor(place);
          break;
        }
        await giveWay();
        if (clientLeft.aborted) break;
      }
      // A lease notices that a caller is gone, but not that one of their projects is.
      const latest = await this.parts.authenticator.callerOf(caller.credential);
      const isVisible = ({ project }: { project: string }): boolean => can(latest, 'read:runs', project);
      const unreadable = damaged.filter(isVisible).map(({ id }) => id);
      return { items: hits.filter(isVisible), nextCursor, unreadable };
    });
  }

  private async *steps(
    caller: Caller,
    query: SearchQuery,
    giveWay: () => Promise<void>,
  ): AsyncGenerator<Step> {
    const { db, blobs } = this.parts;
    const from = query.cursor ? fromCursor(query.cursor) : undefined;
    const needle = new Needle(query.text, query.ignoreCase);
    const select = await filterRuns(db, caller, query);
    const runsIn = (range: IdRange): Promise<Sized[]> =>
      select(range).select(['runs.id', 'chunkCount', 'storedBytes']).where('chunkCount', '>', 0).execute();

    if (from?.within) {
      const [run] = await runsIn({ from: from.runId, upTo: from.runId });
      if (run) yield* this.stepsIn(run.id, needle, query, from);
    }
    let before = from?.runId;
    do {
      const edge = await windowEdge(db, before);
      const runs = await runsIn({ from: edge, before });
      for await (const { lastId, suspects } of sifted({ db, blobs, needle }, runs, giveWay)) {
        for (const id of suspects) yield* this.stepsIn(id, needle, query);
        yield { place: { runId: lastId } };
      }
      yield {};
      before = edge;
    } while (before !== undefined);
  }

  private async *stepsIn(
    runId: string,
    needle: Needle,
    query: SearchQuery,
    from?: Place,
  ): AsyncGenerator<Step> {
    const { db, stored, log } = this.parts;
    const which = { runId, server: query.server || undefined };
    let row: RunRow | undefined;
    try {
      for await (const { next, hit } of scanRun({ db, stored, needle }, which, from?.within)) {
        if (hit) row ??= await findRun(db, runId);
        if (hit && !row) return;
        yield {
          place: next && { runId, within: next },
          hit: hit &&
            row && {
              runId,
              runCreatedAt: isoTime(row.createdAt),
              project: row.project,
              job: row.job,
              title: runTitle(row),
              ...hit,
            },
        };
      }
    } catch (error) {
      const run = await findRun(db, runId);
      // A run that is being deleted loses its files before its rows.
      if (!run || errorCode(error) === 'ENOENT') return;
      log.error({ err: error, runId }, 'could not search the output of a run');
      yield { place: { runId }, unreadable: run };
    }
  }
}

/** The id of the oldest run in the window that ends at `before`, unless the history ends there too. */
async function windowEdge(db: Db, before: string | undefined): Promise<string | undefined> {
  const edge = await db
    .selectFrom('runs')
    .select('id')
    .$if(before !== undefined, (query) => query.where('id', '<', before ?? ''))
    .orderBy('id', 'desc')
    .limit(1)
    .offset(WINDOW_RUNS - 1)
    .executeTakeFirst();
  return edge?.id;
}
