import type { WorkloadRef } from '../../../shared/containers/workload.ts';
import type { StepContext } from '../step.ts';

/** The workloads of an app on Kubernetes, in the order in which they start. Each is called `APP-KEY`. */
export function workloadRefs({ recipe }: Pick<StepContext, 'recipe'>): WorkloadRef[] {
  const { project, name, method, values } = recipe;
  if (method.type !== 'kubernetes') return [];
  return Object.keys(method.workloads).map((key) => ({
    project,
    name: `${name}-${key}`,
    // No workload's name has a dot, so none can pass for this one.
    label: `${name}.${key}`,
    namespace: values.namespace || undefined,
  }));
}
