import { posix } from 'node:path';
import type { PlannedChange } from '../../../shared/catalog/plan.ts';
import type { StepName } from '../../../shared/catalog/steps.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import type { Work } from '../../runtimes/runtime.ts';
import type { Changes, Command, FileChange, Script, Undo } from '../changes.ts';
import type { Entry } from './entries.ts';
import type { Journal, Wanted } from './journal.ts';

/** One change, ready to be shown or made. */
export interface Deed {
  shown?: PlannedChange | undefined;
  /** How to undo it. */
  entry?: Entry | undefined;
  act?(doer: Doer): Promise<void>;
}

export interface Doer extends Work {
  run(script: Script): Promise<void>;
}

/** Decides what each call of a step comes to on this server. `handle` plans that or does it. */
export class ServerChanges implements Changes {
  constructor(
    private readonly step: StepName,
    private readonly journal: Journal,
    private readonly handle: (deed: Deed) => Promise<void>,
    private readonly tell: (shown: PlannedChange) => void,
  ) {}

  file({ path, content, mode }: FileChange): Promise<boolean> {
    return this.put(path, { content, mode }, { kind: 'file', summary: `Write ${path}`, mode, content });
  }

  async link(path: string, target: string): Promise<void> {
    await this.put(path, { target }, { kind: 'link', summary: `Link ${path} to ${target}` });
  }

  async folder(path: string, mode: string): Promise<void> {
    const { state, missingFolders } = await this.journal.inspect(path, {});
    if (state !== 'absent') return;
    for (const above of missingFolders) await this.makeFolder(above, '755');
    await this.makeFolder(path, mode);
  }

  async guard(path: string): Promise<void> {
    const { step } = this;
    for (const above of (await this.journal.inspect(path, {})).missingFolders)
      await this.handle({ entry: { type: 'folder', step, path: above } });
    await this.handle({ entry: { type: 'path', step, path, mayBeFolder: true } });
  }

  run(command: Command): Promise<void> {
    const entry = command.undo && this.entryFor(command.undo);
    return this.handle({ shown: shownOf(command), entry, act: ({ run }) => run(command) });
  }

  async share(key: string, isPresent: boolean, command: Command & { undo: Script }): Promise<void> {
    const { journal, step } = this;
    const known = await journal.findShared(key);
    if (isPresent) this.note(`${command.summary}: not needed, as it is there already.`);
    if (isPresent && !known) return;
    const { kind, ...shared } = command;
    if (!known?.isHeld)
      await this.handle({ entry: { type: 'held', step, key }, act: () => journal.hold(key, shared) });
    if (!isPresent) await this.run({ ...command, undo: undefined });
  }

  async shareOnly(prefix: string, keys: string[]): Promise<void> {
    const held = this.journal.entries.flatMap((entry) => (entry.type === 'held' ? entry.key : []));
    for (const key of new Set(held))
      if (key.startsWith(prefix) && !keys.includes(key)) await this.release(key);
  }

  perform(shown: PlannedChange, act: (work: Work) => Promise<void>, undo?: Undo): Promise<void> {
    return this.handle({ shown, entry: undo && this.entryFor(undo), act });
  }

  whenUndone(undo: Undo): Promise<void> {
    return this.handle({ entry: this.entryFor(undo) });
  }

  note(summary: string): void {
    this.tell({ kind: 'note', summary });
  }

  warn(summary: string): void {
    this.tell({ kind: 'warning', summary });
  }

  private async release(key: string): Promise<void> {
    const { journal, step } = this;
    const known = await journal.findShared(key);
    if (!known?.isHeld) return;
    const { shared, others } = known;
    await this.handle({ entry: { type: 'released', step, key, shared } });
    if (others.length === 0) await this.run(shared.undo);
    await this.handle({ act: () => journal.leave(key) });
  }

  private async put(path: string, wanted: Wanted, shown: PlannedChange): Promise<boolean> {
    const { journal, step } = this;
    const { state, missingFolders } = await journal.inspect(path, wanted);
    if (state === 'folder') throw new Error(`${path} is a folder, and a file belongs there`);
    if (state === 'same') {
      this.note(`${path} is as it should be.`);
      return false;
    }
    const edit = await journal.findEdit(path);
    if (edit) {
      const summary = `${path} was edited by hand, and is replaced. That version is kept in ${posix.dirname(edit.copy)}.`;
      await this.handle({ shown: { kind: 'warning', summary }, act: edit.keep });
    }
    for (const above of missingFolders) await this.makeFolder(above, '755');
    await this.handle({
      shown: { ...shown, path, replaces: state === 'different' },
      entry: { type: 'path', step, path, mayBeFolder: false },
      act: () => journal.write(path, wanted),
    });
    return true;
  }

  private makeFolder(path: string, mode: string): Promise<void> {
    const summary = `Make the folder ${path}`;
    return this.handle({
      shown: { kind: 'folder', summary, path, mode },
      entry: { type: 'folder', step: this.step, path },
      act: ({ run }) => run({ summary, script: `mkdir -m ${shellQuote(mode)} ${shellQuote(path)}` }),
    });
  }

  private entryFor(undo: Undo): Entry {
    const { step } = this;
    return 'script' in undo ? { ...undo, type: 'script', step } : { ...undo, type: 'data', step };
  }
}

function shownOf({ kind, summary, script }: Command): PlannedChange {
  return { kind: kind ?? 'command', summary, command: script };
}
