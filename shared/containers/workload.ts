/** A workload as an agent sees it. */
import { z } from 'zod';
import { containerSchema } from './container.ts';
import type { ContainerSpec } from './spec.ts';

export const workloadRefSchema = z.object({
  project: z.string(),
  /** A DNS label. */
  name: z.string(),
  namespace: z.string().optional(),
});

export const workloadStatusSchema = z.object({
  state: z.enum(['running', 'starting', 'degraded', 'stopped', 'absent']),
  reason: z.string().nullable(),
  containers: z.array(containerSchema),
});

export type WorkloadRef = z.infer<typeof workloadRefSchema> & {
  /** On Kubernetes: what its objects are labelled with, in place of its name. */
  label?: string | undefined;
};
export type WorkloadStatus = z.infer<typeof workloadStatusSchema>;

/** It has either an image or a Compose file. */
export type WorkloadPlan = WorkloadRef & {
  /** How long it may take to become ready. */
  readyWithinMs: number;
  /** The namespace is made for it, and removed with it. */
  ownsNamespace?: boolean | undefined;
} & (
    | { container: Omit<ContainerSpec, 'name' | 'namespace'>; replicas: number; compose?: undefined }
    | { compose: { file: string; env: Record<string, string> }; container?: undefined }
  );
