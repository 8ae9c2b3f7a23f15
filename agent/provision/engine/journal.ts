import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { type Entry, type EntryOf, entrySchema, type Shared, sharedSchema } from './entries.ts';
import SCRIPT from './journal.sh';
import type { Shell } from './shell.ts';

export interface PathState {
  state: 'absent' | 'folder' | 'same' | 'different';
  /** The outermost first. */
  missingFolders: string[];
}

export type Wanted = { content: string; mode: string } | { target: string } | Record<string, never>;

/** One app's changes to a server, as a stack of files there. An entry reaches the disk before its change is made. */
export class Journal {
  readonly entries: Entry[] = [];
  private readonly numbers: number[] = [];
  readonly folder: string;

  private constructor(
    private readonly shell: Shell,
    private readonly root: string,
    private readonly app: string,
  ) {
    this.folder = `${root}/${app}`;
  }

  static async open(shell: Shell, root: string, app: string): Promise<Journal> {
    const journal = new Journal(shell, root, app);
    for (const line of (await journal.call('Read the journal', 'list_entries')).split('\n').filter(Boolean)) {
      const file = line.slice(0, line.indexOf(' '));
      try {
        journal.entries.push(entrySchema.parse(JSON.parse(line.slice(file.length))));
        journal.numbers.push(Number.parseInt(file, 10));
      } catch {
        throw new Error(`${journal.folder}/${file} is damaged, or was written by a newer agent`);
      }
    }
    return journal;
  }

  get changes(): EntryOf<'change'>[] {
    return this.entries.filter((entry) => entry.type === 'change');
  }

  /** Those since the last change began. */
  get latest(): Entry[] {
    return this.entries.slice(this.entries.findLastIndex(({ type }) => type === 'change') + 1);
  }

  /** The last entry's file, without its ending. */
  get top(): string {
    return this.fileOf(this.numbers.at(-1) ?? 0);
  }

  async push(entry: Entry, content?: string): Promise<void> {
    const number = (this.numbers.at(-1) ?? 0) + 1;
    await this.call('Write the journal', 'add_entry', {
      entry: this.fileOf(number),
      json: JSON.stringify(entry),
      ...(entry.type === 'path' && { path: entry.path }),
      ...(content !== undefined && { content }),
    });
    this.entries.push(entry);
    this.numbers.push(number);
  }

  async pop(): Promise<void> {
    const call = this.entries.length > 1 ? 'remove_entry' : 'remove_journal';
    await this.call('Write the journal', call, { entry: this.top });
    this.entries.pop();
    this.numbers.pop();
  }

  async inspect(path: string, wanted: Wanted): Promise<PathState> {
    if (!/^(\/[^/\n]+){2,}$/.test(path) || posix.normalize(path) !== path)
      throw new Error(`${path} is not a path that an install may change`);
    const answer = await this.call(`Look at ${path}`, 'inspect_path', { path, ...wanted });
    const [state, ...folders] = answer.trimEnd().split('\n');
    return { state: state as PathState['state'], missingFolders: folders.reverse() };
  }

  async write(path: string, wanted: Wanted): Promise<void> {
    await this.call(`Write ${path}`, 'target' in wanted ? 'write_link' : 'write_file', { path, ...wanted });
  }

  /** For the last entry. */
  async restore({ path, mayBeFolder }: EntryOf<'path'>): Promise<void> {
    const variables = { entry: this.top, path, may_be_folder: mayBeFolder ? 'yes' : '' };
    await this.call(`Restore ${path}`, 'restore_path', variables);
  }

  /** If someone has edited the file since the app last wrote it: where a copy belongs, and how to make that. */
  async findEdit(path: string): Promise<{ copy: string; keep(): Promise<void> } | undefined> {
    const index = this.entries.findLastIndex((entry) => entry.type === 'path' && entry.path === path);
    const number = this.numbers[index];
    if (number === undefined) return undefined;
    if (!(await this.call(`Look at ${path}`, 'tell_edit', { entry: this.fileOf(number), path })))
      return undefined;
    const time = new Date().toISOString().replace(/[-:.]/g, '');
    const copy = `${posix.dirname(this.root)}/.edited/${this.app}/${posix.basename(path)}.${time}`;
    return { copy, keep: async () => void (await this.call(`Copy ${path}`, 'keep_edit', { path, copy })) };
  }

  /** Nothing unless Drover has made it. */
  async findShared(key: string): Promise<{ shared: Shared; isHeld: boolean; others: string[] } | undefined> {
    const answer = await this.call('Read the journal', 'read_share', { share: this.shareOf(key) });
    const [json, ...holders] = answer.split('\n').filter(Boolean);
    if (json === undefined) return undefined;
    const others = holders.filter((holder) => holder !== this.app);
    return { shared: sharedSchema.parse(JSON.parse(json)), isHeld: others.length < holders.length, others };
  }

  async hold(key: string, shared: Shared): Promise<void> {
    await this.call('Write the journal', 'hold_share', {
      share: this.shareOf(key),
      json: JSON.stringify(shared),
    });
  }

  async leave(key: string): Promise<void> {
    await this.call('Write the journal', 'leave_share', { share: this.shareOf(key) });
  }

  private shareOf(key: string): string {
    return `${this.root}/.shared/${createHash('sha256').update(key).digest('hex').slice(0, 32)}`;
  }

  private fileOf(number: number): string {
    return `${this.folder}/${String(number).padStart(8, '0')}`;
  }

  private call(summary: string, name: string, variables: Record<string, string> = {}): Promise<string> {
    return this.shell.must(summary, `${SCRIPT}\n${name}`, {
      journal: this.folder,
      app: this.app,
      ...variables,
    });
  }
}
