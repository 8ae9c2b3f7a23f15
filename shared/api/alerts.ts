import { z } from 'zod';
import { JOB_NAME } from '../names.ts';

export const ALERT_EVENTS = [
  'failure',
  'timeout',
  'loss',
  'recovery',
  'success',
  'output',
  'missed',
  'offline',
  'notice',
] as const;
export type AlertEvent = (typeof ALERT_EVENTS)[number];

/** In a job's definition. */
export const alertRuleSchema = z.strictObject({
  channel: z.string().regex(JOB_NAME).optional(),
  to: z.array(z.string().max(254)).min(1).max(50).optional(),
  on: z.array(z.enum(ALERT_EVENTS)).optional(),
});
export type AlertRule = z.infer<typeof alertRuleSchema>;
