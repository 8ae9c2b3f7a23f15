import { z } from 'zod';
import { projectNameSchema, timeSchema } from './fields.ts';
import { RANGES } from './ranges.ts';

const rangeSchema = z.enum(RANGES);
const percent = z.number().nullable();

export const metricsQuerySchema = z.strictObject({ range: rangeSchema.default('hour') });

export const serverMetricsSchema = z
  .object({
    server: z.string(),
    range: rangeSchema,
    stepMs: z.int(),
    points: z
      .array(z.object({ at: timeSchema, cpu: percent, cpuPeak: percent, memory: percent, disk: percent }))
      .describe(
        'Oldest first. Each is the step that begins `at`, in percent: averages, and the highest CPU of a heartbeat. ' +
          'They are null where the hub heard nothing.',
      ),
  })
  .meta({ id: 'ServerMetrics' });

export const runStatsQuerySchema = z.strictObject({
  range: rangeSchema.default('week'),
  project: projectNameSchema.optional(),
  job: z.string().max(128).optional(),
  utcOffset: z.coerce
    .number()
    .int()
    .min(-12 * 60)
    .max(14 * 60)
    .default(0)
    .describe('Minutes east of UTC, so that a day begins at your midnight.'),
});

const tallySchema = z.object({
  completed: z.int(),
  failed: z.int().describe('With those that timed out, were unreachable or are lost.'),
  other: z.int().describe('Cancelled or skipped.'),
  averageMs: z.int().nullable().describe('Of those that started.'),
  longestMs: z.int().nullable(),
});

export const runStatsSchema = z
  .object({
    range: rangeSchema,
    stepMs: z.int(),
    total: tallySchema,
    buckets: z
      .array(tallySchema.extend({ at: timeSchema }))
      .describe('Oldest first. Each has the runs that ended in the step that begins `at`.'),
  })
  .meta({ id: 'RunStats' });

export type ServerMetrics = z.infer<typeof serverMetricsSchema>;
export type MetricPoint = ServerMetrics['points'][number];
export type RunStatsQuery = z.infer<typeof runStatsQuerySchema>;
export type RunStats = z.infer<typeof runStatsSchema>;
export type Tally = z.infer<typeof tallySchema>;
