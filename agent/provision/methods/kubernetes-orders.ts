/** An app's workloads with their settings filled in, as they are kept on the server for a rollback. */
import { fillData } from '../../../shared/catalog/placeholders.ts';
import type { MethodOf } from '../../../shared/catalog/template.ts';
import { LABELS } from '../../../shared/containers/labels.ts';
import { type ContainerSpec, containerSpecSchema } from '../../../shared/containers/spec.ts';
import type { WorkloadRef } from '../../../shared/containers/workload.ts';
import { parseDuration } from '../../../shared/units.ts';
import type { StepContext } from '../step.ts';
import { METHOD_LIMITS } from './limits.ts';
import { holdsPassword, usesEmptySetting } from './mentions.ts';
import { workloadRefs } from './workload-refs.ts';

const MAX_NAME = 63;
const workloadSchema = containerSpecSchema.omit({ name: true, namespace: true });

export interface Order {
  ref: WorkloadRef;
  readyWithinMs: number;
  /** As a template writes it. */
  container: Record<string, unknown>;
  /** The variables that hold a password. */
  secrets: Record<string, string>;
}

interface Written {
  env?: Record<string, unknown>;
  labels?: object;
  ports?: unknown[];
}

export function ordersOf(method: MethodOf<'kubernetes'>, context: StepContext): Order[] {
  const { recipe, values } = context;
  const within = (method.health ?? recipe.template.health)?.within;
  const readyWithinMs = Math.max(within ? parseDuration(within) : 0, METHOD_LIMITS.podsReadyMs);
  const workloads: Written[] = Object.values(method.workloads);
  return workloadRefs(context).map((ref, at) => {
    const { env = {}, labels, ports = [], ...rest } = workloads[at] as Written;
    if (ref.name.length > MAX_NAME)
      throw new Error(
        `${ref.name} is longer than the ${MAX_NAME} signs of a name on Kubernetes. Shorten the app's`,
      );
    if (holdsPassword([rest, labels, ports], context))
      throw new Error(
        `the workload ${ref.name} has a password outside "env", where it cannot come from a Secret`,
      );
    const variables = (areSecret: boolean): Record<string, string> => {
      const chosen = Object.entries(env).filter(([, value]) => holdsPassword(value, context) === areSecret);
      return Object.fromEntries(chosen.map(([name, value]) => [name, String(value)]));
    };
    const container = {
      ...rest,
      env: variables(false),
      ports: ports.filter((port) => !usesEmptySetting(port, context)),
      labels: { ...labels, [LABELS.app]: recipe.name },
    };
    const order = { ref, readyWithinMs, ...fillData({ container, secrets: variables(true) }, values) };
    specOf(order);
    return order;
  });
}

export function specOf({ ref, container }: Order): Omit<ContainerSpec, 'name' | 'namespace'> {
  const { data, error } = workloadSchema.safeParse(container);
  if (data) return data;
  const faults = error.issues.map(({ path, message }) => `${path.join('.')}: ${message.replace(/\.$/, '')}`);
  throw new Error(`the workload ${ref.name} is not valid (${faults.join('; ')})`);
}
