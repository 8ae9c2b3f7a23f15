/** The tasks that install and remove apps. A run names only the app, and the hub adds each server's `order` as it sends the task. */
import type { PullPolicy } from '../containers/spec.ts';
import type { Recipe } from './recipe.ts';

/** An install, a reconfiguration or an upgrade. */
export interface ApplyOrder {
  recipe: Recipe;
  /** Names its entries in the server's journal. With the same id, a task carries on where the last one stopped. */
  changeId: string;
  /** With `keep`, only the step that failed is undone. */
  onFailure: 'rollback' | 'keep';
  installMissing: boolean;
  pull: PullPolicy;
}

export interface UndoOrder {
  recipe: Recipe;
  /** The change to roll back, which must be the last. Without it, the app is uninstalled. */
  changeId?: string | undefined;
  /** For an uninstall: its data go too. */
  volumes: boolean;
}

export type AppOperation = { name: string } & (
  | { type: 'app.apply'; order?: ApplyOrder | undefined }
  | { type: 'app.undo'; order?: UndoOrder | undefined }
);

/** The exit code of an `app.apply` that failed and left nothing of its change. After any other failure, some may remain. */
export const FAILED_CLEANLY = 10;

/** An agent's variable. With it, all that the agent keeps for apps is in one folder. */
export const APPS_DIR_VARIABLE = 'DROVER_APPS_DIR';

/** The name among a task's secrets. */
export function passwordSecret(key: string): string {
  return `DROVER_APP_${key}`;
}
