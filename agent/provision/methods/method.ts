import type { Method } from '../../../shared/catalog/template.ts';
import type { WorkloadRef } from '../../../shared/containers/workload.ts';
import type { Need, StepContext } from '../step.ts';

/** One way of doing the `install` step. It writes the method's `files` too, as their place in the order matters. */
export interface Installer<Of extends Method = Method> {
  needs?(method: Of, context: StepContext): Need[] | Promise<Need[]>;
  run(method: Of, context: StepContext): Promise<void>;
  /** The app's folder is deleted after it. */
  purge?(method: Of, context: StepContext): Promise<void>;
}

/** The `data` of an undo. Servers keep these, so a released one must go on meaning the same. */
export type Undoing =
  /** The stack is removed. */
  | { action: 'compose.remove'; unlessFileRemains?: boolean }
  /** What the Compose file now says is run, with these ids behind the images' names. */
  | { action: 'compose.revive'; images: Record<string, string> }
  /** They are removed, but for those that an earlier change has in the workloads' file. */
  | { action: 'kubernetes.remove'; refs: WorkloadRef[]; isFirst: boolean }
  /** What that file now says is deployed. */
  | { action: 'kubernetes.revive' };
