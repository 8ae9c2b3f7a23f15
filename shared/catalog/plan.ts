/** What an agent answers without changing anything. */
import { z } from 'zod';
import { STEPS } from './steps.ts';

export const plannedChangeSchema = z.object({
  kind: z.enum(['file', 'folder', 'link', 'command', 'rule', 'workload', 'check', 'note', 'warning']),
  summary: z.string(),
  path: z.string().optional(),
  mode: z.string().optional(),
  /** It is there already. */
  replaces: z.boolean().optional(),
  /** Of a file, or of a workload's spec. A password is shown as its key in angle brackets. */
  content: z.string().optional(),
  command: z.string().optional(),
});

export const missingSchema = z.object({
  what: z.string(),
  why: z.string(),
  /** Those that would supply it. With none, Drover cannot. */
  packages: z.array(z.string()),
});

export const serverPlanSchema = z.object({
  steps: z.array(
    z.object({
      step: z.enum(STEPS),
      skipped: z.string().nullable().describe('Why there is nothing to do.'),
      problem: z.string().nullable().describe('Why it would fail.'),
      changes: z.array(plannedChangeSchema),
    }),
  ),
  missing: z.array(missingSchema),
});

export const findingSchema = z.object({
  type: z.enum(['command', 'file', 'port', 'container', 'unit']),
  value: z.string(),
  found: z.boolean(),
  version: z.string().nullable(),
  details: z.string().nullable().describe('Where it was found, or why that could not be told.'),
});

export type PlannedChange = z.infer<typeof plannedChangeSchema>;
export type Missing = z.infer<typeof missingSchema>;
export type ServerPlan = z.infer<typeof serverPlanSchema>;
export type Finding = z.infer<typeof findingSchema>;
