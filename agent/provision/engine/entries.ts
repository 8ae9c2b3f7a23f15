/** What a journal holds. It stays on the server for as long as the app does, so every later release must read it. */
import { z } from 'zod';
import { STEPS } from '../../../shared/catalog/steps.ts';

const scriptSchema = z.object({
  summary: z.string(),
  script: z.string(),
  env: z.record(z.string(), z.string()).optional(),
});

/** How to make and to remove something that several apps hold. */
export const sharedSchema = scriptSchema.extend({ undo: scriptSchema });

const inStep = z.object({ step: z.enum(STEPS) });
const onlyForRollback = z.boolean().optional();

export const entrySchema = z.discriminatedUnion('type', [
  /** Opens a change. `values` has no passwords. */
  z.object({
    type: z.literal('change'),
    id: z.string(),
    project: z.string(),
    values: z.record(z.string(), z.string()),
  }),
  z.object({ type: z.literal('finished') }),
  inStep.extend({ type: z.literal('done') }),
  /** Beside it lie what was at the path, if anything was, and what Drover put there, if that is known. */
  inStep.extend({ type: z.literal('path'), path: z.string(), mayBeFolder: z.boolean() }),
  inStep.extend({ type: z.literal('folder'), path: z.string() }),
  inStep.extend({ type: z.literal('script'), ...scriptSchema.shape, onlyForRollback }),
  inStep.extend({ type: z.literal('data'), summary: z.string(), data: z.unknown(), onlyForRollback }),
  inStep.extend({ type: z.literal('held'), key: z.string() }),
  inStep.extend({ type: z.literal('released'), key: z.string(), shared: sharedSchema }),
]);

export type Entry = z.infer<typeof entrySchema>;
export type EntryOf<Type extends Entry['type']> = Extract<Entry, { type: Type }>;
export type Shared = z.infer<typeof sharedSchema>;
