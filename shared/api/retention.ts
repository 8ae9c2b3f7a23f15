import { z } from 'zod';
import { LIMIT_NAMES, type LimitName, RETENTION_LIMITS } from '../retention.ts';
import { duration, size, timeSchema } from './fields.ts';

function forEachLimit<Schema>(make: (name: LimitName) => Schema): Record<LimitName, Schema> {
  return Object.fromEntries(LIMIT_NAMES.map((name) => [name, make(name)])) as Record<LimitName, Schema>;
}

export const retentionLimitsSchema = z.strictObject(
  forEachLimit((name) => {
    const { kind, min, max, meaning } = RETENTION_LIMITS[name];
    return (kind === 'age' ? duration : size)(min, max)
      .optional()
      .describe(`${meaning} Such as ${kind === 'age' ? '`30d`' : '`5GB`'}.`);
  }),
);

export const retentionChangeSchema = retentionLimitsSchema
  .extend({ acceptLoss: z.boolean().optional().describe('Needed if a lower limit deletes anything now.') })
  .meta({ id: 'RetentionChange' });

export const amountsSchema = z
  .object({
    runs: z.int(),
    outputBytes: z.int(),
    artifacts: z.int(),
    artifactBytes: z.int(),
    auditEntries: z.int(),
  })
  .meta({ id: 'RetentionAmounts' });

const limitSchema = z
  .object({
    value: z.number().describe('Milliseconds for an age, and bytes for a size.'),
    fixedBy: z.string().nullable().describe('The flag that set it, itself or by its variable.'),
  })
  .meta({ id: 'RetentionLimit' });

export const retentionSchema = z
  .object({
    limits: z.object(forEachLimit(() => limitSchema)),
    stored: amountsSchema,
    oldestRunAt: timeSchema.nullable().describe('When it ended.'),
    oldestAuditEntryAt: timeSchema.nullable(),
  })
  .meta({ id: 'Retention' });

export type RetentionChange = z.infer<typeof retentionChangeSchema>;
export type Amounts = z.infer<typeof amountsSchema>;
export type RetentionState = z.infer<typeof retentionSchema>;
