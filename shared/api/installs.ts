/** An install is one app on one server. An action is one thing that was done to it, as one task. */
import { z } from 'zod';
import { serverPlanSchema } from '../catalog/plan.ts';
import { STEP_STATUSES, STEPS } from '../catalog/steps.ts';
import { appNameSchema, settingSchema } from '../catalog/template.ts';
import { pullPolicySchema } from '../containers/spec.ts';
import { KB } from '../units.ts';
import {
  dictionary,
  flagSchema,
  pageQuerySchema,
  processText,
  projectNameSchema,
  timeSchema,
} from './fields.ts';
import { runOptions, statusSchema, waitQuerySchema } from './runs.ts';

export const INSTALL_STATES = ['working', 'installed', 'failed', 'removed'] as const;
export const ACTION_KINDS = ['install', 'reconfigure', 'upgrade', 'rollback', 'uninstall'] as const;
export const VERBS = ['cancel', 'retry', 'rollback', 'reconfigure', 'upgrade', 'uninstall'] as const;

export const inProjectSchema = z.strictObject({ project: projectNameSchema.optional() });

const settings = dictionary(
  /^[\w-]{1,64}$/,
  "a setting's key is letters and digits.",
  z.union([processText(16 * KB), z.number(), z.boolean()]),
  100,
).default({});

const changeFields = {
  settings,
  installMissing: z.boolean().default(false).describe('Install what preflight finds missing.'),
  pull: pullPolicySchema.default('missing'),
  dryRun: z.boolean().default(false).describe('Answer with the plan, and change nothing.'),
};

export const installRequestSchema = z
  .strictObject({
    template: z.string().min(1).max(128),
    on: runOptions.on,
    name: appNameSchema.optional().describe("Default: the template's id."),
    method: z.string().max(128).optional().describe("Default: the template's first."),
    onFailure: z
      .enum(['rollback', 'keep'])
      .default('rollback')
      .describe('With `keep`, the steps before the failed one stay, and a retry begins there.'),
    ...changeFields,
  })
  .meta({ id: 'InstallRequest' });

/** To reconfigure or upgrade. Settings that are left out stay as they are. */
export const changeRequestSchema = z.strictObject(changeFields).meta({ id: 'InstallChange' });

export const retryRequestSchema = z
  .strictObject({ installMissing: z.boolean().optional() })
  .meta({ id: 'InstallRetry' });

export const installActionSchema = z
  .object({
    id: z.string(),
    installId: z.string(),
    project: z.string(),
    name: z.string(),
    template: z.string(),
    version: z.string(),
    server: z.string(),
    kind: z.enum(ACTION_KINDS),
    volumes: z.boolean().describe('It is an uninstall that deletes the data too.'),
    automatic: z.boolean().describe('It is a rollback that the hub sent by itself.'),
    attempt: z.int(),
    runId: z.string().describe("Its output is that of this run's task on the server."),
    status: statusSchema,
    reason: z.string().nullable(),
    rolledBack: z.boolean().describe('It failed, and nothing of it remains.'),
    steps: z.array(z.object({ step: z.enum(STEPS), status: z.enum(STEP_STATUSES) })),
    warnings: z.array(z.string()).describe('The lines of its output that begin with "Warning: ".'),
    createdBy: z.string(),
    createdAt: timeSchema,
    endedAt: timeSchema.nullable(),
  })
  .meta({ id: 'InstallAction' });

export const installSchema = z
  .object({
    id: z.string(),
    project: z.string(),
    name: z.string(),
    server: z.string(),
    serverId: z.string(),
    template: z.string(),
    templateName: z.string(),
    icon: z.string().nullable(),
    method: z.string(),
    version: z.string(),
    newerVersion: z
      .string()
      .nullable()
      .describe("The catalogue's, if its template differs from the installed one."),
    state: z
      .enum(INSTALL_STATES)
      .describe('`failed`: a part of a change may remain. `removed`: only its data and passwords may.'),
    url: z.string().nullable(),
    notes: z.string().nullable(),
    settings: z
      .record(z.string(), z.string())
      .describe('Without the passwords. Free text and addresses are `***` for those who cannot change them.'),
    passwords: z.array(z.object({ key: z.string(), secret: z.string(), canReveal: z.boolean() })),
    can: z.array(z.enum(VERBS)).describe('What its state allows.'),
    obstacle: z
      .string()
      .nullable()
      .describe('Why no task can reach it, as when its server has been removed.'),
    last: installActionSchema.describe('What is being done to it, or was done last.'),
    createdAt: timeSchema,
    updatedAt: timeSchema,
  })
  .meta({ id: 'Install' });

export const installDetailsSchema = installSchema
  .extend({
    fields: z
      .array(settingSchema)
      .describe('The settings of the template and method that it was installed from.'),
  })
  .meta({ id: 'InstallDetails' });

export const installsStartedSchema = z
  .object({ runId: z.string(), installs: z.array(installSchema) })
  .meta({ id: 'InstallsStarted' });

export const installPlanSchema = z
  .object({
    dryRun: z.literal(true),
    template: z.string(),
    version: z.string(),
    method: z.string(),
    name: z.string(),
    settings: z.record(z.string(), z.string()).describe('Normalised, and without the passwords.'),
    servers: z.array(
      serverPlanSchema.extend({
        server: z.string(),
        error: z.string().nullable().describe('Why there is no plan for it.'),
      }),
    ),
  })
  .meta({ id: 'InstallPlan' });

export const credentialsSchema = z
  .object({ items: z.array(z.object({ key: z.string(), label: z.string(), value: z.string() })) })
  .meta({ id: 'InstallCredentials' });

export const installSummarySchema = z
  .object({
    templates: z.int(),
    installed: z.int(),
    working: z.int(),
    failed: z.int(),
    recent: z.array(installActionSchema),
  })
  .meta({ id: 'InstallSummary' });

const filter = {
  ...inProjectSchema.shape,
  name: z.string().max(128).optional(),
  template: z.string().max(128).optional(),
  on: runOptions.on,
};

export const installsQuerySchema = pageQuerySchema.extend({
  ...filter,
  state: z
    .enum([...INSTALL_STATES, 'all'])
    .optional()
    .describe('Default: all but `removed`.'),
});

export const actionsQuerySchema = pageQuerySchema.extend({
  ...filter,
  installId: z.string().max(64).optional(),
  runId: z.string().max(64).optional(),
});

export const installWaitSchema = inProjectSchema.extend({
  wait: waitQuerySchema.shape.wait.describe(
    'Answer when it is no longer `working`, or after this many seconds.',
  ),
});

export const uninstallQuerySchema = installWaitSchema.extend({
  volumes: flagSchema.default(false).describe('Delete its data and passwords too.'),
  forget: flagSchema.default(false).describe('Only delete the record, and leave the server as it is.'),
});

export type ActionKind = (typeof ACTION_KINDS)[number];
export type ChangeKind = Exclude<ActionKind, 'rollback' | 'uninstall'>;
export type Verb = (typeof VERBS)[number];
export type InstallDetails = z.infer<typeof installDetailsSchema>;
export type InstallsStarted = z.infer<typeof installsStartedSchema>;
export type InstallsQuery = z.infer<typeof installsQuerySchema>;
export type ActionsQuery = z.infer<typeof actionsQuerySchema>;
export type InstallSummary = z.infer<typeof installSummarySchema>;
export type Credentials = z.infer<typeof credentialsSchema>;
export type Install = z.infer<typeof installSchema>;
export type InstallAction = z.infer<typeof installActionSchema>;
export type InstallPlan = z.infer<typeof installPlanSchema>;
export type InstallRequest = z.infer<typeof installRequestSchema>;
export type ChangeRequest = z.infer<typeof changeRequestSchema>;
