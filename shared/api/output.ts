import { z } from 'zod';
import { STREAMS } from '../output/records.ts';
import { flagSchema, timeSchema } from './fields.ts';
import type { RunSummary, Step, Task } from './runs.ts';

const offset = z.coerce.number().int().min(0);

const selection = z.strictObject({
  format: z
    .enum(['raw', 'clean'])
    .default('raw')
    .describe('`clean` removes escape codes and keeps only the last state of a redrawn line.'),
  stream: z
    .enum(['stdout', 'stderr'])
    .optional()
    .describe('Default: both, in order. Gaps are always marked.'),
  offset: offset.default(0).describe('Counts the stored bytes of both streams.'),
});

export const outputQuerySchema = selection.extend({
  limit: offset.optional().describe('How many stored bytes to cover. Default: all that there are.'),
  download: flagSchema.optional(),
});

export const taskEventsQuerySchema = selection.extend({
  follow: flagSchema.default(true).describe('`false` ends at the last byte stored so far.'),
});

export const runEventsQuerySchema = z.strictObject({
  server: z.string().max(128).optional().describe("Only this server's task and output."),
  output: flagSchema.default(true),
  follow: flagSchema.default(true).describe('`false` ends at the last event stored so far.'),
});

export const outputEventSchema = z
  .object({
    taskId: z.string(),
    server: z.string(),
    stream: z.enum(STREAMS),
    offset: z.int(),
    time: timeSchema,
    data: z.string().optional().describe('The bytes, as base64, in raw format.'),
    text: z.string().optional().describe('Whole lines, in clean format.'),
  })
  .meta({ id: 'OutputEvent' });

export type OutputQuery = z.infer<typeof outputQuerySchema>;
export type TaskEventsQuery = z.infer<typeof taskEventsQuerySchema>;
export type RunEventsQuery = z.infer<typeof runEventsQuerySchema>;
export type OutputEvent = z.infer<typeof outputEventSchema>;

/** What `GET /runs/{id}/events` sends. */
export type RunEvent =
  | { event: 'output'; data: OutputEvent }
  | { event: 'steps'; data: Step[] }
  | { event: 'tasks'; data: Task[] }
  | { event: 'warning'; data: { message: string } }
  | { event: 'end'; data: RunSummary };
