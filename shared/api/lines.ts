import { z } from 'zod';
import { errorMessage } from '../errors.ts';
import { LEVELS } from '../output/levels.ts';
import { LINE_LIMITS } from '../output/line-limits.ts';
import { parseLineRanges } from '../output/line-ranges.ts';
import { STREAMS } from '../output/records.ts';
import { timeSchema } from './fields.ts';
import { searchQuerySchema } from './search.ts';

const levelSchema = z.enum(LEVELS);
const on = z.literal(true).optional();
const colour = z.string().optional().describe('As `#rrggbb`.');
const next = z.int().nullable().describe('The position from which to ask again, unless this was all.');

export const lineQuerySchema = z.strictObject({
  range: z
    .string()
    .max(8000)
    .default('1-')
    .transform((text, context) => {
      try {
        return parseLineRanges(text);
      } catch (error) {
        context.addIssue({ code: 'custom', message: errorMessage(error) });
        return z.NEVER;
      }
    })
    .describe('Positions from 1, such as `7`, `100-` or `1-20,50-60`.'),
  level: levelSchema
    .optional()
    .describe('Only structured lines of this level or above. Positions then count only those.'),
});

const spanSchema = z.object({
  text: z.string(),
  color: colour,
  background: colour,
  bold: on,
  dim: on,
  italic: on,
  underline: on,
  inverse: on,
  strike: on,
});

const outputLineSchema = z
  .object({
    number: z.int().describe("From 1, through both of the task's streams, as a search hit's `taskLine`."),
    position: z.int().describe('Its number, or with `level`, its place among the lines that pass.'),
    stream: z.enum(STREAMS),
    time: timeSchema.describe('When it ended.'),
    elapsedMs: z.int(),
    text: z.string().describe('In clean format. A structured line is put into words, and can hold newlines.'),
    level: levelSchema.optional(),
    spans: z.array(spanSchema).optional().describe('As a terminal would show it, if that is not `text`.'),
    cutBytes: z.int().optional().describe('What is left out of a line over 64 KB.'),
    unfinished: on.describe('It has no newline. While the task runs, it can grow and get a later number.'),
  })
  .meta({ id: 'OutputLine' });

export const linePageSchema = z.object({ items: z.array(outputLineSchema), next });

const foldSchema = z.object({
  kind: z.enum(['part', 'traceback', 'repeat']),
  first: z.int().describe('The line that stands for it.'),
  last: z.int(),
  outcome: z.enum(['finished', 'failed']).optional().describe('Of a part that has ended.'),
  seconds: z.number().optional(),
});

export const outlineSchema = z
  .object({
    bytes: z.int().describe('How much of the output it covers.'),
    complete: z.boolean().describe('That is all that is stored so far.'),
    lines: z.int(),
    unfinished: z.int().describe('How many of them, at the end, have no newline.'),
    entries: z
      .record(levelSchema, z.int())
      .describe('How many structured lines have each level, or one above.'),
    folds: z.array(foldSchema).describe(`The first ${LINE_LIMITS.foldsOfEachKind} of each kind.`),
    hasMoreFolds: z.boolean(),
    progress: z
      .object({ current: z.number(), total: z.number(), message: z.string() })
      .nullable()
      .describe('The last that a structured line gave.'),
    firstGap: z.int().nullable().describe('The first line that says that output is missing.'),
    stderrLines: z.int().describe('How many of the lines that have ended are on stderr.'),
    cutLines: z.int().describe('How many lines are over 64 KB.'),
  })
  .meta({ id: 'Outline' });

export const matchQuerySchema = lineQuerySchema.extend({
  text: searchQuerySchema.shape.text,
  ignoreCase: searchQuerySchema.shape.ignoreCase,
  skip: z.coerce.number().int().min(0).default(0).describe('How many matches to count without listing them.'),
});

export const matchPageSchema = z.object({
  count: z.int().describe('How many lines before `next` hold the text.'),
  items: z
    .array(z.int())
    .describe(`The positions of the first ${LINE_LIMITS.matchesPerPage}, after \`skip\`.`),
  next,
});

export type OutputLine = z.infer<typeof outputLineSchema>;
export type LinePage = z.infer<typeof linePageSchema>;
export type Fold = z.infer<typeof foldSchema>;
export type Outline = z.infer<typeof outlineSchema>;
export type MatchQuery = z.infer<typeof matchQuerySchema>;
export type MatchPage = z.infer<typeof matchPageSchema>;
