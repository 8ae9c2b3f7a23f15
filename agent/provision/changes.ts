/**
 * The only way in which a step changes a server. A plan records these calls and an install performs them, so the
 * two cannot drift apart. An install journals how to undo each change before it makes it, and undoes in reverse.
 */
import type { PlannedChange } from '../../shared/catalog/plan.ts';
import type { Work } from '../runtimes/runtime.ts';

export interface Script {
  /** Such as `Reload nginx`. */
  summary: string;
  /** For `sh -e`. A plan shows it, so a password goes in `env`. */
  script: string;
  env?: Record<string, string> | undefined;
}

/**
 * It must succeed whether its change was made wholly, in part or not at all, and also for a second time. It is
 * stored on the server, and a later release must be able to do it.
 */
export type Undo = (Script | { summary: string /** For the method's own `undo`. */; data: unknown }) & {
  /** It brings the earlier version back to life, which an uninstall must not. */
  onlyForRollback?: boolean | undefined;
};

export interface Command extends Script {
  kind?: 'rule' | undefined;
  undo?: Undo | undefined;
}

export interface FileChange {
  path: string;
  content: string;
  /** Such as `644`. */
  mode: string;
}

export interface Changes {
  /**
   * Replaces it in one step, and makes the folders above it. Undoing brings back what was there, with its mode and
   * owner. Resolves to false if it is so already.
   */
  file(file: FileChange): Promise<boolean>;
  link(path: string, target: string): Promise<void>;
  /** Undoing removes it, if it was not there and is empty. */
  folder(path: string, mode: string): Promise<void>;
  /** For what a command is about to make or replace: undoing brings back this file, link or whole folder, or its absence. */
  guard(path: string): Promise<void>;

  /** Passes its output on. If it fails, this rejects with a `CommandFailed`. */
  run(command: Command): Promise<void>;
  /**
   * For what several apps may need, such as a firewall rule. If it is not present, the command makes it, and its
   * `undo` is done when the last app that asked for `key` lets go. What was there before Drover is never undone.
   */
  share(key: string, isPresent: boolean, command: Command & { undo: Script }): Promise<void>;
  /** Lets go of the app's other keys that begin so, as when a port is no longer used. A rollback takes them again. */
  shareOnly(prefix: string, keys: string[]): Promise<void>;
  /** For what is no shell script. A plan shows `shown`, and does not call `act`. */
  perform(shown: PlannedChange, act: (work: Work) => Promise<void>, undo?: Undo): Promise<void>;
  /** Changes nothing now. Undoing does this after all that follows it has been undone. */
  whenUndone(undo: Undo): Promise<void>;

  /** Both go into the plan and into the output. */
  note(text: string): void;
  warn(text: string): void;
}

export class CommandFailed extends Error {
  constructor(
    summary: string,
    readonly exitCode: number,
    /** The end of what it printed. */
    readonly output: string,
  ) {
    const cause = output.trim().split('\n').slice(-3).join(' ').trim();
    super(`"${summary}" exited with code ${exitCode}${cause && `: ${cause}`}`);
  }
}
