import { z } from 'zod';
import { LINE_LIMITS } from '../output/line-limits.ts';
import { STREAMS } from '../output/records.ts';
import { flagSchema, pageOf, timeSchema } from './fields.ts';
import { runQuerySchema } from './runs.ts';

/** How much of its line a hit shows. A longer match is still shown whole. */
export const HIT_TEXT_LENGTH = 500;

export const searchQuerySchema = runQuerySchema.extend({
  text: z
    .string()
    .min(1, 'Give the text to search for.')
    .max(LINE_LIMITS.searchLength, `Search for at most ${LINE_LIMITS.searchLength} characters.`)
    .regex(
      /^[\t\P{Cc}]*$/u,
      'Output is searched line by line, without its control characters. Search for a part of one line.',
    )
    .describe('Taken literally: no character has a special meaning.'),
  ignoreCase: flagSchema.default(false),
  server: runQuerySchema.shape.server.describe("Only this server's output."),
});

const searchHitSchema = z
  .object({
    runId: z.string(),
    runCreatedAt: timeSchema,
    project: z.string(),
    job: z.string().nullable(),
    title: z.string().describe("Of the run: its job, `workflow / step`, or its command's start."),
    taskId: z.string(),
    server: z.string(),
    attempt: z.int(),
    stream: z.enum(STREAMS),
    line: z.int().describe("From 1, through both streams and all of the server's attempts in this run."),
    taskLine: z.int().describe('From 1, within its task alone.'),
    offset: z.int().describe("Where the line starts in the task's output."),
    text: z.string().describe('The line, in clean format.'),
    truncated: z.boolean().describe('The line is long, and `text` is the part around the match.'),
  })
  .meta({ id: 'SearchHit' });

export const searchPageSchema = pageOf(searchHitSchema).extend({
  unreadable: z
    .array(z.string())
    .describe('The ids of runs that were passed over, since their output is damaged.'),
});

export type SearchQuery = z.infer<typeof searchQuerySchema>;
export type SearchHit = z.infer<typeof searchHitSchema>;
export type SearchPage = z.infer<typeof searchPageSchema>;
