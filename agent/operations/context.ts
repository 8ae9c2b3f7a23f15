import type { OperationOf, OperationType } from '../../shared/containers/operations.ts';
import type { TaskSpec } from '../../shared/link/messages.ts';
import type { Host } from '../hosts/host.ts';
import type { Runtime, Work } from '../runtimes/runtime.ts';
import type { Tray } from '../workspace/task-folder.ts';
import type { Verdict } from './verdict.ts';

/** What an operation works with, in whichever process it runs. */
export interface OperationBasics extends Work {
  taskId: string;
  spec: TaskSpec;
  host: Host;
  /** The task's own folders, on this machine. */
  trays: Record<Tray, string>;
  /** Where `spec.file` has been put, on this machine. */
  programFile: string | undefined;
  /** Leaves a value in the task's `outputs`. */
  output(name: string, value: string): void;
  /** Adds to its verdict, however it ends. */
  amend(change: Pick<Verdict, 'note' | 'leavesContainer'>): void;
}

export interface OperationContext extends OperationBasics {
  runtime: Runtime;
}

/** A prompt has a runtime only if it has a sandbox, and an app's install looks for its own. */
export interface PromptTask extends OperationBasics {
  runtime?: Runtime | undefined;
}

/** Resolves to the task's exit code, or to nothing for 0. What it throws becomes the task's reason. */
export type OperationHandler<Type extends OperationType> = (
  operation: OperationOf<Type>,
  context: Type extends `prompt${string}` | `app.${string}` ? PromptTask : OperationContext,
) => Promise<number | undefined>;
