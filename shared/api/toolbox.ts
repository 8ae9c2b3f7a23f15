/** A narrower view of the catalogue and its installs: a service is a template, and a deployment is an install. */
import { z } from 'zod';
import { appNameSchema, CATEGORIES } from '../catalog/template.ts';
import { KB } from '../units.ts';
import { catalogEntrySchema } from './catalog.ts';
import { dictionary, flagSchema, pageQuerySchema, processText, timeSchema } from './fields.ts';
import { inProjectSchema } from './installs.ts';
import { nameSchema } from './servers.ts';

export const DEPLOYMENT_STATUSES = [
  'pending',
  'deploying',
  'deployed',
  'failed',
  'removing',
  'removed',
] as const;

const status = z.enum(DEPLOYMENT_STATUSES);

export const servicesQuerySchema = inProjectSchema.extend({ category: z.enum(CATEGORIES).optional() });

export const serviceSchema = catalogEntrySchema
  .pick({ id: true, name: true, description: true, category: true, icon: true, difficulty: true })
  .meta({ id: 'ToolboxService' });

export const serviceListSchema = z.object({ services: z.array(serviceSchema), count: z.int() });

export const serviceDetailsSchema = serviceSchema
  .extend({
    version: z.string(),
    defaultPort: z.int().nullable().describe('With none, it takes no `customPort`.'),
    envVars: z.array(
      z.object({
        name: z.string(),
        description: z.string().nullable(),
        required: z.boolean().describe('It has no default, and is not generated.'),
        secret: z.boolean(),
        default: z.string().nullable(),
      }),
    ),
  })
  .meta({ id: 'ToolboxServiceDetails' });

export const deployRequestSchema = z
  .strictObject({
    serviceId: z.string().min(1).max(128),
    serviceName: appNameSchema.optional().describe("Default: the service's id."),
    server: nameSchema.optional().describe('May be left out while there is one.'),
    envVars: dictionary(
      /^\w{1,128}$/,
      "a variable's name is letters, digits and underscores.",
      z.union([processText(16 * KB), z.number(), z.boolean()]),
      100,
    )
      .default({})
      .describe("The template's settings: ADMIN_PASSWORD is `adminPassword`. No other variable can be set."),
    customPort: z.int().min(1).max(65_535).optional().describe('The setting `port`.'),
    autoStart: z
      .literal(
        true,
        'An app is always started, since its health check decides whether it stays. Leave this out.',
      )
      .optional(),
  })
  .meta({ id: 'ToolboxDeployRequest' });

export const deploymentStartedSchema = z
  .object({ deploymentId: z.string(), status, message: z.string(), runId: z.string() })
  .meta({ id: 'ToolboxDeploymentStarted' });

export const deploymentSchema = z
  .object({
    deploymentId: z.string().describe("The install's id."),
    serviceId: z.string(),
    serviceName: z.string(),
    project: z.string(),
    server: z.string(),
    status: status.describe("By the hub's record, and not by a look at the server."),
    error: z.string().nullable().describe('Why its last action did not complete.'),
    url: z.string().nullable(),
    runId: z.string().describe('Of its last action.'),
    createdAt: timeSchema,
    updatedAt: timeSchema,
  })
  .meta({ id: 'ToolboxDeployment' });

export const deploymentsQuerySchema = pageQuerySchema.extend({
  ...inProjectSchema.shape,
  server: nameSchema.optional(),
  status: status.optional().describe('Default: all but `removed`.'),
});

export const deploymentListSchema = z.object({
  deployments: z.array(deploymentSchema),
  count: z.int().describe('On this page.'),
  nextCursor: z.string().nullable(),
});

export const removalQuerySchema = inProjectSchema.extend({
  removeVolumes: flagSchema.default(false).describe('Delete its data and passwords too.'),
});

export type Service = z.infer<typeof serviceSchema>;
export type ServiceDetails = z.infer<typeof serviceDetailsSchema>;
export type DeployRequest = z.infer<typeof deployRequestSchema>;
export type Deployment = z.infer<typeof deploymentSchema>;
export type DeploymentsQuery = z.infer<typeof deploymentsQuerySchema>;
export type DeploymentList = z.infer<typeof deploymentListSchema>;
