import { z } from 'zod';
import { pageQuerySchema } from './fields.ts';

/** The id of its task, and its number there. */
export const ARTIFACT_ID = /^([\w-]+)_(\d{1,6})$/;

export const artifactSchema = z
  .object({
    id: z.string(),
    runId: z.string(),
    taskId: z.string(),
    server: z.string(),
    attempt: z.int(),
    name: z
      .string()
      .describe('Its path under $DROVER_ARTIFACTS. A server chose it, so check it before using it.'),
    size: z.int(),
    status: z.enum(['stored', 'uploading', 'skipped']),
    reason: z.string().nullable().describe('Why it was skipped.'),
    createdAt: z.iso.datetime(),
  })
  .meta({ id: 'Artifact' });

export const artifactQuerySchema = pageQuerySchema.extend({
  server: z.string().max(256).optional().describe('Only those from this server.'),
});

export type Artifact = z.infer<typeof artifactSchema>;
export type ArtifactQuery = z.infer<typeof artifactQuerySchema>;
