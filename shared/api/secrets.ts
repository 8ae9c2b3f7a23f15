import { z } from 'zod';
import { LIMITS } from '../limits.ts';
import { pageQuerySchema, projectNameSchema, timeSchema } from './fields.ts';

const scopeSchema = z.enum(['hub', 'project', 'server', 'user']);
const deliverySchema = z.enum(['variable', 'file']);

const VAULT = /^vault:(?!.*\.\.)[\w@+=-][\w.@+=/-]*#[^#\s]+$/;
const GOOGLE = /^gcp:projects\/[\w:.-]*\w\/secrets\/[\w-]+(\/versions\/[\w-]+)?$/;

export const secretRequestSchema = z
  .strictObject({
    value: z.string().max(LIMITS.secretBytes).optional(),
    base64: z
      .base64()
      .max(2 * LIMITS.secretBytes)
      .optional()
      .describe('In place of `value`, for any bytes.'),
    reference: z
      .string()
      .max(1000)
      .refine(
        (text) => VAULT.test(text) || GOOGLE.test(text),
        'Write it like vault:secret/data/shop#password or gcp:projects/shop/secrets/password',
      )
      .optional()
      .describe('In place of `value`: where the hub fetches it at each dispatch. Hub admins only.'),
    delivery: deliverySchema
      .default('variable')
      .describe('With `file`, the variable holds the path of a file.'),
  })
  .refine(
    ({ value, base64, reference }) =>
      [value, base64, reference].filter((given) => given !== undefined).length === 1,
    'Give one of value, base64 and reference.',
  )
  .meta({ id: 'SecretRequest' });

export const secretSchema = z
  .object({
    name: z.string(),
    scope: scopeSchema,
    owner: z.string().nullable().describe('The project, server or user.'),
    delivery: deliverySchema,
    reference: z.string().nullable(),
    forSsh: z
      .literal(true)
      .optional()
      .describe('It is the key or passphrase of an SSH server, and no task gets it.'),
    installId: z.string().optional().describe('It is a password of this install, and changes only with it.'),
    updatedBy: z.string(),
    updatedAt: timeSchema,
  })
  .meta({ id: 'Secret' });

export const secretQuerySchema = pageQuerySchema.extend({
  scope: scopeSchema.optional(),
  project: projectNameSchema.optional().describe('Only those that a run in this project could get.'),
});

export type SecretScope = z.infer<typeof scopeSchema>;
export type SecretRequest = z.infer<typeof secretRequestSchema>;
export type SecretQuery = z.infer<typeof secretQuerySchema>;
export type Secret = z.infer<typeof secretSchema>;
