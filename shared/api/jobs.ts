import { RE2JS } from 're2js';
import { z } from 'zod';
import { errorMessage } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { JOB_NAME } from '../names.ts';
import {
  oneLine,
  pageQuerySchema,
  processText,
  projectNameSchema,
  timeSchema,
  variableNameSchema,
} from './fields.ts';
import { usernameSchema } from './identity.ts';
import { parameterValueSchema, runOptions } from './runs.ts';

/** RE2 takes time in proportion to the text, so no pattern can stall the hub. */
const patternSchema = z
  .string()
  .max(1000)
  .superRefine((pattern, context) => {
    try {
      RE2JS.compile(pattern);
    } catch (error) {
      context.addIssue({ code: 'custom', message: errorMessage(error) });
    }
  });

const parameterSchema = z
  .strictObject({
    name: variableNameSchema,
    type: z.enum(['text', 'number', 'boolean', 'select']).default('text'),
    description: oneLine(500).optional(),
    required: z.boolean().default(false),
    default: parameterValueSchema.optional(),
    options: z.array(parameterValueSchema).min(1).max(1000).optional().describe('For `select`.'),
    validation: patternSchema
      .optional()
      .describe('A regular expression (RE2) that the whole value must match.'),
  })
  .refine(
    ({ type, options }) => (type === 'select') === (options !== undefined),
    'A select has options, and nothing else does.',
  );

export const jobDefinitionSchema = z
  .strictObject({
    name: z
      .string()
      .regex(JOB_NAME, "A job's name is up to 128 letters, digits, dots, dashes and underscores."),
    description: z.string().max(2000).optional(),
    kind: z.literal('script').default('script'),
    language: z.enum(['bash', 'sh']).default('bash'),
    script: processText(LIMITS.commandBytes)
      .transform((text) => text.replace(/^\ufeff/, '').replaceAll('\r\n', '\n'))
      .refine((text) => text.trim() !== '', 'It is empty.'),
    ...runOptions,
    params: z.array(parameterSchema).max(LIMITS.envCount).default([]),
    runBy: z
      .strictObject({
        role: z.enum(['operator', 'maintainer', 'admin']).optional().describe('At least this role.'),
        users: z.array(usernameSchema).max(1000).optional().describe('Only these, and their keys.'),
      })
      .optional()
      .describe('Narrows who may run it. Hub admins always may.'),
  })
  .superRefine(({ params, secrets = [], env = {} }, context) => {
    const names = [...params.map(({ name }) => name), ...secrets, ...Object.keys(env)];
    const twice = names.find((name, index) => names.indexOf(name) < index);
    if (twice)
      context.addIssue({ code: 'custom', message: `${twice} is named twice among params, secrets and env.` });
  })
  .meta({ id: 'JobDefinition' });

export const jobSchema = z
  .object({
    project: z.string(),
    name: z.string(),
    version: z.int(),
    definition: z.record(z.string(), z.unknown()).describe('As it was saved: see `JobDefinition`.'),
    updatedBy: z.string(),
    updatedAt: timeSchema,
  })
  .meta({ id: 'Job' });

export const jobQuerySchema = pageQuerySchema.extend({ project: projectNameSchema.optional() });

export const applyRequestSchema = z
  .strictObject({
    project: projectNameSchema.optional(),
    jobs: z.array(jobDefinitionSchema).max(LIMITS.pageSize),
    dryRun: z.boolean().default(false),
  })
  .meta({ id: 'ApplyRequest' });

export const appliedSchema = z
  .object({
    dryRun: z.boolean(),
    jobs: z.array(
      z.object({ name: z.string(), change: z.enum(['created', 'updated', 'unchanged']), version: z.int() }),
    ),
  })
  .meta({ id: 'Applied' });

export type Parameter = z.infer<typeof parameterSchema>;
export type JobDefinition = z.infer<typeof jobDefinitionSchema>;
export type JobQuery = z.infer<typeof jobQuerySchema>;
export type Job = z.infer<typeof jobSchema>;
export type Applied = z.infer<typeof appliedSchema>;
