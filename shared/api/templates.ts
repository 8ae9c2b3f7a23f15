import { z } from 'zod';
import { pageQuerySchema } from './fields.ts';
import type { WrittenJob } from './job-definition.ts';

export const TEMPLATE_CATEGORIES = ['monitoring', 'maintenance', 'data', 'notification'] as const;

export const jobTemplateSchema = z
  .object({
    name: z.string(),
    category: z.enum(TEMPLATE_CATEGORIES),
    description: z.string(),
    programs: z.array(z.string()).describe('What a server needs in order to run it.'),
    definition: z.record(z.string(), z.unknown()).describe('A `JobDefinition`, which /apply takes as it is.'),
  })
  .meta({ id: 'JobTemplate' });

export const jobTemplateQuerySchema = pageQuerySchema.extend({
  category: z.enum(TEMPLATE_CATEGORIES).optional(),
  search: z.string().max(256).optional().describe('Text in the name or description, in any letter case.'),
});

export type JobTemplate = Omit<z.infer<typeof jobTemplateSchema>, 'definition'> & { definition: WrittenJob };
export type JobTemplateQuery = z.infer<typeof jobTemplateQuerySchema>;
export type WrittenParameter = NonNullable<WrittenJob['params']>[number];
