/** A task that the agent's own code performs has one of these in its spec. Each type is a capability of the agent. */
import type { PromptWork } from '../ai/prompt-work.ts';
import type { WorkOperation } from '../ai/work.ts';
import type { AppOperation } from '../catalog/operations.ts';
import type { RuntimeKind, RuntimeSettings } from './kinds.ts';
import type { ContainerSpec, PullPolicy } from './spec.ts';
import type { WorkloadPlan, WorkloadRef } from './workload.ts';

/** How to reach one registry. The password is that of the task's secrets which `secret` names. */
export interface RegistryAccess {
  host: string;
  login?: { username: string; secret: string } | undefined;
  mirrors: string[];
}

interface Common {
  /** Default: the server's first. */
  runtime?: RuntimeKind | undefined;
  /** Added by the hub when it sends the task. */
  registries?: RegistryAccess[] | undefined;
  /** Added by the agent, as are those of its own variables that a driver needs. */
  settings?: RuntimeSettings | undefined;
  environment?: Record<string, string> | undefined;
  /** Why the agent could not read its settings. The task fails with it. */
  problem?: string | undefined;
}

export type Operation = Common &
  (
    | { type: 'job'; container: ContainerSpec; pull: PullPolicy }
    /** With `workId`, it is a prompt's sandbox, whose work is brought back first. */
    | { type: 'job.remove'; taskId: string; namespace: string | undefined; workId?: string | undefined }
    | { type: 'container.run'; container: ContainerSpec; pull: PullPolicy }
    | { type: 'image.pull'; images: string[]; pull: PullPolicy; platform?: string | undefined }
    | { type: 'image.build'; build: BuildSpec }
    | { type: 'image.push'; image: string }
    | { type: 'workload.deploy'; workload: WorkloadPlan; pull: PullPolicy }
    | { type: 'workload.restart'; workload: WorkloadRef & { readyWithinMs: number } }
    | { type: 'workload.destroy'; workload: WorkloadRef; volumes: boolean }
    | ({ type: 'prompt' } & PromptWork)
    | WorkOperation
    | AppOperation
  );

export type OperationType = Operation['type'];
export type OperationOf<Type extends OperationType> = Extract<Operation, { type: Type }>;

export function usesRuntime(operation: Operation): boolean {
  return operation.type === 'prompt'
    ? operation.sandbox !== undefined
    : !operation.type.startsWith('prompt.');
}

export interface BuildSpec {
  tag: string;
  /** A directory on the server. */
  context?: string | undefined;
  /** Its path within the context. */
  dockerfile?: string | undefined;
  /** In place of that file. */
  dockerfileText?: string | undefined;
  args: Record<string, string>;
  labels: Record<string, string>;
  target?: string | undefined;
  platform?: string | undefined;
  cacheFrom: string[];
  noCache: boolean;
}

/** Begins the names of the secrets that are for a registry, and never for a container. */
export const REGISTRY_SECRET_PREFIX = 'DROVER_REGISTRY_';
