import { z } from 'zod';
import { LIMITS } from '../limits.ts';
import { ROLES, SCOPES } from '../rights.ts';
import { SECOND } from '../units.ts';
import {
  duration,
  instantSchema,
  oneLine,
  pageQuerySchema,
  projectNameSchema,
  timeSchema,
} from './fields.ts';

export const usernameSchema = z
  .string()
  .trim()
  .toLowerCase()
  .regex(
    /^[a-z0-9][a-z0-9._@+-]{0,253}$/,
    'A user name is letters, digits, dots, dashes, underscores, @ and + signs.',
  )
  .refine((name) => name !== 'me', '"me" stands for whoever asks.');

export const passwordSchema = z
  .string()
  .min(LIMITS.minPasswordLength, `A password needs ${LIMITS.minPasswordLength} characters or more.`)
  .max(LIMITS.maxPasswordLength);

const emailSchema = z
  .string()
  .trim()
  .toLowerCase()
  .max(254)
  .regex(/^[^\s@]+@[^\s@]+$/, 'It is not an e-mail address.');
export const roleSchema = z.enum(ROLES).meta({ id: 'Role' });
const cookie = z.boolean().default(false).describe('For a browser: keep the tokens in HttpOnly cookies.');

export const userSchema = z
  .object({
    id: z.string(),
    username: z.string(),
    email: z.string().nullable(),
    isAdmin: z.boolean().describe('A hub admin may do everything.'),
    isActive: z.boolean(),
    hasPassword: z.boolean(),
    roles: z.record(z.string(), roleSchema).describe('By project.'),
    createdAt: timeSchema,
    lastLogin: timeSchema.nullable(),
  })
  .meta({ id: 'User' });

export const newUserSchema = z
  .strictObject({
    username: usernameSchema,
    password: passwordSchema.optional(),
    email: emailSchema
      .optional()
      .describe('Without a password, the first sign-in with this address becomes this user.'),
    isAdmin: z.boolean().default(false),
  })
  .refine(
    ({ password, email }) => password || email,
    'Give a password, or an e-mail address for single sign-on.',
  )
  .meta({ id: 'NewUser' });

export const userChangeSchema = z
  .strictObject({
    isAdmin: z.boolean().optional(),
    isActive: z.boolean().optional(),
    password: passwordSchema.optional(),
  })
  .meta({ id: 'UserChange' });

export const setupSchema = z.strictObject({
  token: z.string().max(256).describe('From the link that the hub prints.'),
  username: usernameSchema,
  password: passwordSchema,
  cookie,
});

export const loginSchema = z.strictObject({
  username: z.string().trim().toLowerCase().max(254),
  password: z.string().max(LIMITS.maxPasswordLength),
  cookie,
});

export const devLoginSchema = z.strictObject({ cookie });
export const refreshSchema = z.strictObject({ refreshToken: z.string().max(256).optional() });
export const passwordChangeSchema = z.strictObject({
  currentPassword: z.string().max(LIMITS.maxPasswordLength),
  password: passwordSchema,
});

export const signedInSchema = z
  .object({
    token: z.string().optional().describe('Left out when it is in a cookie.'),
    refreshToken: z.string().optional().describe('Replaces the one before it, when it is given.'),
    expiresIn: z.int().describe('Seconds.'),
    user: userSchema,
  })
  .meta({ id: 'SignedIn' });

export const meSchema = z
  .object({
    name: z.string(),
    kind: z.enum(['adminToken', 'session', 'apiKey']),
    isAdmin: z.boolean(),
    user: userSchema.nullable(),
    scopes: z.array(z.enum(SCOPES)).nullable(),
    project: z.string().nullable().describe('The one project that an API key is limited to.'),
  })
  .meta({ id: 'Me' });

export const deviceLoginSchema = z
  .object({
    deviceCode: z.string(),
    userCode: z.string(),
    verificationUrl: z.string(),
    expiresIn: z.int(),
    interval: z.int().describe('Seconds between two polls.'),
  })
  .meta({ id: 'DeviceLogin' });

export const projectSchema = z
  .object({
    name: z.string(),
    description: z.string(),
    role: roleSchema.describe("The caller's."),
    createdAt: timeSchema,
  })
  .meta({ id: 'Project' });
export const newProjectSchema = z.strictObject({
  name: projectNameSchema,
  description: oneLine(500).default(''),
});
export const memberSchema = z
  .object({ username: z.string(), project: z.string(), role: roleSchema })
  .meta({ id: 'Member' });

export const apiKeyRequestSchema = z
  .strictObject({
    name: oneLine(100).min(1),
    scopes: z
      .array(z.enum(SCOPES))
      .min(1)
      .max(SCOPES.length)
      .optional()
      .describe('Default: `read:*`, and for a test key `write:*` too, so that it can plan.'),
    project: projectNameSchema.optional().describe('Limit it to this project.'),
    test: z.boolean().default(false).describe('An `sk_test_` key, which can only read and plan.'),
    ttl: duration(SECOND, LIMITS.apiKeyTtlMs).optional().describe('Default: 90 days.'),
    expiresAt: instantSchema.optional().describe('In place of `ttl`.'),
  })
  .meta({ id: 'ApiKeyRequest' });

export const apiKeySchema = z
  .object({
    id: z.string(),
    name: z.string(),
    prefix: z.string(),
    scopes: z.array(z.enum(SCOPES)),
    project: z.string().nullable(),
    createdBy: z.string(),
    createdAt: timeSchema,
    expiresAt: timeSchema,
    lastUsedAt: timeSchema.nullable(),
    revokedAt: timeSchema.nullable(),
  })
  .meta({ id: 'ApiKey' });
export const newApiKeySchema = apiKeySchema
  .extend({ key: z.string().describe('Shown only here.') })
  .meta({ id: 'NewApiKey' });

const domainSchema = z
  .string()
  .trim()
  .toLowerCase()
  .regex(/^[a-z0-9-]+(\.[a-z0-9-]+)*$/, 'Write a domain like example.com, with no @ and no wildcard.');

const providerFields = {
  type: z.enum(['google', 'github', 'oidc']),
  issuer: z
    .url({ protocol: /^https?$/ })
    .optional()
    .describe('For `oidc`, or the address of a GitHub Enterprise Server.'),
  clientId: oneLine(500).min(1),
  domains: z
    .array(domainSchema)
    .max(100)
    .default([])
    .describe('Whose verified addresses may sign in. Empty: any.'),
};

export const ssoProviderRequestSchema = z
  .strictObject({ ...providerFields, clientSecret: z.string().min(1).max(2000) })
  .refine(({ type, issuer }) => type !== 'oidc' || issuer, 'An OpenID Connect provider needs its issuer.')
  .meta({ id: 'SsoProviderRequest' });

export const ssoProviderSchema = z
  .object({
    name: z.string(),
    ...providerFields,
    redirectUri: z.string().describe('Register this with the provider.'),
  })
  .meta({ id: 'SsoProvider' });

const outcomeSchema = z.enum(['ok', 'refused', 'failed', 'unknown']);

export const auditEntrySchema = z
  .object({
    id: z.string(),
    timestamp: timeSchema,
    actor: z.string().nullable(),
    actorId: z.string().nullable(),
    ip: z.string().nullable(),
    action: z.string(),
    target: z.string().nullable(),
    project: z.string().nullable(),
    outcome: outcomeSchema.describe('`unknown` if it is under way, or the hub stopped in the middle of it.'),
    details: z.record(z.string(), z.unknown()),
  })
  .meta({ id: 'AuditEntry' });

export const auditQuerySchema = pageQuerySchema.extend({
  actor: z.string().max(400).optional(),
  action: z.string().max(100).optional().describe('Such as `run.create`, or `run` for all that begin so.'),
  target: z.string().max(400).optional(),
  project: projectNameSchema.optional(),
  outcome: outcomeSchema.optional(),
  since: instantSchema.optional(),
  until: instantSchema.optional(),
});

export type User = z.infer<typeof userSchema>;
export type NewUser = z.infer<typeof newUserSchema>;
export type UserChange = z.infer<typeof userChangeSchema>;
export type SignedIn = z.infer<typeof signedInSchema>;
export type Me = z.infer<typeof meSchema>;
export type DeviceLogin = z.infer<typeof deviceLoginSchema>;
export type Project = z.infer<typeof projectSchema>;
export type Member = z.infer<typeof memberSchema>;
export type ApiKeyRequest = z.infer<typeof apiKeyRequestSchema>;
export type ApiKey = z.infer<typeof apiKeySchema>;
export type NewApiKey = z.infer<typeof newApiKeySchema>;
export type SsoProviderRequest = z.infer<typeof ssoProviderRequestSchema>;
export type SsoProvider = z.infer<typeof ssoProviderSchema>;
export type AuditEntry = z.infer<typeof auditEntrySchema>;
export type AuditQuery = z.infer<typeof auditQuerySchema>;
