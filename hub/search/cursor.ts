import { z } from 'zod';
import { STREAMS } from '../../shared/output/records.ts';
import { invalid } from '../api-error.ts';
import type { Span } from './raw-lines.ts';

/** A place between two chunks of a task's output, with all that is needed to go on from there. */
export interface Bookmark {
  position: number;
  attempt: number;
  offset: number;
  /** How many lines of the server's output have ended before it. */
  lines: number;
  /** How many of those belong to earlier attempts. */
  earlier: number;
  /** The last line that was given as a hit. It can lie ahead, if a page filled up in the middle of a chunk. */
  given: number;
  unfinished: Span[];
}

/** How far a search has come. The hub keeps nothing between two pages. */
export interface Place {
  runId: string;
  /** Without it, that run is done. */
  within?: Bookmark | undefined;
}

const count = z.int().min(0);
const spans = z.array(z.tuple([z.enum(STREAMS), count, count])).max(STREAMS.length);
const cursorSchema = z.tuple([
  z.string(),
  z.tuple([count, count, count, count, count, count, spans]).nullable(),
]);

export function toCursor({ runId, within: at }: Place): string {
  const fields: z.infer<typeof cursorSchema> = [
    runId,
    at ? [at.position, at.attempt, at.offset, at.lines, at.earlier, at.given, at.unfinished] : null,
  ];
  return Buffer.from(JSON.stringify(fields)).toString('base64url');
}

export function fromCursor(cursor: string): Place {
  try {
    const [runId, within] = cursorSchema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
    if (!within) return { runId };
    const [position, attempt, offset, lines, earlier, given, unfinished] = within;
    return { runId, within: { position, attempt, offset, lines, earlier, given, unfinished } };
  } catch {
    throw invalid('cursor: It is not the nextCursor of a search. Leave it out to start again.');
  }
}
