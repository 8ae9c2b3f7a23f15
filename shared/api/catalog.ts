import { z } from 'zod';
import { CATALOG_LIMITS } from '../catalog/limits.ts';
import { findingSchema } from '../catalog/plan.ts';
import { STEPS } from '../catalog/steps.ts';
import { CATEGORIES, settingSchema, templateFieldsSchema } from '../catalog/template.ts';
import { pageQuerySchema, processText, projectNameSchema } from './fields.ts';

const inProject = z.strictObject({ project: projectNameSchema.optional() });

export const catalogQuerySchema = pageQuerySchema.extend({
  ...inProject.shape,
  q: z.string().max(200).optional().describe('Words of its name, description or tags.'),
  category: z.enum(CATEGORIES).optional(),
  tags: z.string().max(400).optional().describe('With commas between them. It must have all.'),
});

const methodViewSchema = z.object({
  id: z.string(),
  type: z.enum(['compose', 'package', 'binary', 'script', 'shell', 'kubernetes']),
  label: z.string(),
  recommended: z.boolean(),
  steps: z.array(z.enum(STEPS)),
});

const { id, name, description, category, tags, version, difficulty } = templateFieldsSchema.shape;

export const catalogEntrySchema = z
  .object({
    ...{ id, name, description, category, tags, version, difficulty },
    icon: z.string().nullable(),
    homepage: z.string().nullable(),
    source: z.enum(['shipped', 'project']),
    methods: z.array(methodViewSchema),
  })
  .meta({ id: 'CatalogEntry' });

export const catalogDetailsSchema = catalogEntrySchema
  .extend({
    memory: z.string().nullable(),
    methods: z.array(
      methodViewSchema.extend({
        settings: z
          .array(settingSchema)
          .describe('With those that a proxy adds, such as `domain` and `tls`.'),
        images: z.array(z.string()),
      }),
    ),
    text: z.string().describe('The file.'),
  })
  .meta({ id: 'CatalogDetails' });

export const catalogFileSchema = z
  .strictObject({
    text: processText(CATALOG_LIMITS.templateBytes).min(1).describe('A template, as YAML or JSON.'),
  })
  .meta({ id: 'CatalogFile' });

export const detectionQuerySchema = inProject.extend({
  server: z.string().max(128).optional().describe('Default: the only one.'),
});

export const detectionSchema = z
  .object({
    server: z.string(),
    found: z.boolean(),
    version: z.string().nullable(),
    findings: z.array(findingSchema),
  })
  .meta({ id: 'Detection' });

export type CatalogEntry = z.infer<typeof catalogEntrySchema>;
export type CatalogDetails = z.infer<typeof catalogDetailsSchema>;
export type Detection = z.infer<typeof detectionSchema>;
