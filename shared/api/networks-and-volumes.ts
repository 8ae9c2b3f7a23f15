import { z } from 'zod';
import { networkSchema, volumeSchema } from '../containers/resources.ts';
import { runtimeKindSchema } from '../containers/runtimes.ts';
import { containerLabelsSchema, engineNameSchema } from '../containers/spec.ts';
import { oneLine } from './fields.ts';
import { placeFields } from './fleet-lists.ts';

const whose = { server: z.string(), runtime: runtimeKindSchema };

export const listedNetworkSchema = networkSchema.extend(whose).meta({ id: 'Network' });
export const listedVolumeSchema = volumeSchema.extend(whose).meta({ id: 'Volume' });

const common = {
  ...placeFields,
  name: engineNameSchema,
  driver: oneLine(256).min(1).optional(),
  labels: containerLabelsSchema.default({}),
  options: containerLabelsSchema.default({}).describe('For the driver.'),
};

export const volumeRequestSchema = z.strictObject(common).meta({ id: 'VolumeRequest' });

export const networkRequestSchema = z
  .strictObject({
    ...common,
    internal: z.boolean().default(false).describe('It has no route to the outside.'),
    subnet: z.union([z.cidrv4(), z.cidrv6()], 'Write it like 10.5.0.0/24.').optional(),
  })
  .meta({ id: 'NetworkRequest' });

export const removedSchema = z.object({
  server: z.string(),
  name: z.string(),
  wasThere: z.boolean().describe('With `false`, nothing has changed.'),
});

export type Removed = z.infer<typeof removedSchema>;
export type ListedNetwork = z.infer<typeof listedNetworkSchema>;
export type ListedVolume = z.infer<typeof listedVolumeSchema>;
