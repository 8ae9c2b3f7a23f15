import { z } from 'zod';
import { LIMITS } from '../limits.ts';
import { projectNameSchema } from './fields.ts';
import { runListQuerySchema, statusSchema } from './runs.ts';

export const EXPORT_FORMATS = ['csv', 'json'] as const;

export const runExportQuerySchema = runListQuerySchema
  .omit({ cursor: true, limit: true })
  .extend({ format: z.enum(EXPORT_FORMATS).default('csv') });

const resultGroupSchema = z
  .object({
    status: statusSchema,
    exitCode: z.int().nullable(),
    signal: z.string().nullable(),
    reason: z.string().nullable().describe('If they all have the same one.'),
    servers: z.array(z.string()).describe('In the order of the rollout.'),
    sameOutput: z
      .boolean()
      .describe(
        'False for the rest of those that ended this way, whose outputs differ or were not compared.',
      ),
    lastLines: z.string().nullable().describe('The end of the output that they share, in clean format.'),
  })
  .meta({ id: 'ResultGroup' });

export const runResultsSchema = z
  .object({
    groups: z.array(resultGroupSchema).describe('Each server whose last attempt has ended is in one.'),
    pending: z.int().describe('Outputs that there was no time to compare. Ask again until it is 0.'),
  })
  .meta({ id: 'RunResults' });

export const runReachSchema = z
  .object({
    servers: z.int().describe("Those on which it has a task, or one of a workflow's steps has."),
    active: z.int().describe('Those on which one is queued or running.'),
    incomplete: z.int().describe('Those on which one has not completed.'),
  })
  .meta({ id: 'RunReach' });

export const selectorPreviewQuerySchema = z.strictObject({
  project: projectNameSchema.optional(),
  on: z.string().max(LIMITS.selectorLength).default('').describe('A selector, which may be half typed.'),
});

export const selectorPreviewSchema = z
  .object({
    problem: z.string().nullable().describe('Why a run would be refused with this selector.'),
    online: z.int(),
    offline: z.int(),
    draining: z.int().describe('Of both. A run skips them.'),
    names: z.array(z.string()).describe('The first few.'),
    suggestions: z
      .array(z.object({ term: z.string(), selector: z.string(), servers: z.int() }))
      .describe(
        'Ways to finish its last term, or else to add one. Each has the new selector and its matches.',
      ),
  })
  .meta({ id: 'SelectorPreview' });

export type RunExportQuery = z.infer<typeof runExportQuerySchema>;
export type ResultGroup = z.infer<typeof resultGroupSchema>;
export type RunResults = z.infer<typeof runResultsSchema>;
export type RunReach = z.infer<typeof runReachSchema>;
export type SelectorPreview = z.infer<typeof selectorPreviewSchema>;
