import type { Values } from '../../shared/catalog/placeholders.ts';
import type { Missing } from '../../shared/catalog/plan.ts';
import type { Recipe } from '../../shared/catalog/recipe.ts';
import type { StepName } from '../../shared/catalog/steps.ts';
import type { RuntimeKind } from '../../shared/containers/kinds.ts';
import type { Finished, Host } from '../hosts/host.ts';
import type { Launching, Runtime } from '../runtimes/runtime.ts';
import type { Changes } from './changes.ts';

/** Who and where an install is. */
export interface Machine {
  isRoot: boolean;
  /** As `uname` prints them. */
  system: string;
  architecture: string;
  /** `/opt/drover-apps` for root, else below the home. Each app has its folder in it. */
  appsFolder: string;
  /** `/usr/local/bin` for root, else `~/.local/bin`. */
  programsFolder: string;
}

export interface StepContext {
  recipe: Recipe;
  /** Those of this install. */
  steps: StepName[];
  /** In a plan, a password is its key in angle brackets. */
  values: Values;
  /** The same, by the names under which a script gets them. */
  variables: Record<string, string>;
  /** The app's own folder. It is not there until something is put in it. */
  dir: string;
  /** The values of the change before this one, without passwords. Nothing for a first install. */
  previous: Values | undefined;
  machine: Machine;
  /** In a plan no earlier step has been done, so a tool or a file may still be absent. */
  isPlan: boolean;
  installMissing: boolean;
  changes: Changes;
  /** Runs a script that changes nothing and prints little. Its `PATH` has the sbin folders, and `LC_ALL` is `C`. */
  look(script: string, env?: Record<string, string>): Promise<Finished>;
  /** Rejects if the server has no such runtime. Without a kind, it is Docker or else Podman. */
  runtime(kind?: RuntimeKind): Promise<Runtime>;
  /** Only within `changes.perform`. Its secrets are empty. */
  launching(): Launching;
  host: Host;
  signal: AbortSignal;
}

/** Something that a step cannot do without. Preflight gathers them all. */
export type Need = { why: string } & (
  | { root: true }
  /** Preflight knows the packages of the common ones. */
  | { command: string }
  /** Nothing if it is met. */
  | { check(): Promise<Omit<Missing, 'why'> | undefined> }
);

export interface Step {
  needs?(context: StepContext): Need[] | Promise<Need[]>;
  /** Runs at the start of the `install` step, so what it leaves to be undone comes after the old program is back. */
  beforeInstall?(context: StepContext): Promise<void>;
  /** It must be safe to repeat. It resolves to a reason if there was nothing to do, and throws a clause with no full stop. */
  run(context: StepContext): Promise<{ skipped: string } | undefined>;
  /** Does an `Undo` that has `data`. */
  undo?(data: unknown, context: StepContext): Promise<void>;
  /** Deletes the app's data, after all else has been undone. It may be asked again, or long after. */
  purge?(context: StepContext): Promise<void>;
}

/** What preflight throws. */
export class MissingThings extends Error {
  constructor(readonly missing: Missing[]) {
    super(`the server lacks ${missing.map(({ what, why }) => `${what} (${why})`).join(', ')}`);
  }
}
