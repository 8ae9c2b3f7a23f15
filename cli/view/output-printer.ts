import { once } from 'node:events';
import type { OutputEvent } from '../../shared/api/output.ts';
import { cleanLines } from '../../shared/output/clean.ts';
import { LineSplitter, type Lines, withNewline } from '../../shared/output/lines.ts';
import type { Stream } from '../../shared/output/records.ts';
import { renderStructuredLines } from '../../shared/output/structured.ts';
import { paint } from './style.ts';

export interface PrintOptions {
  clean: boolean;
  /** The servers, if each line is to carry the name of its own. */
  names?: string[] | undefined;
  timestamps?: boolean | undefined;
  /** Where the note of a gap goes. */
  gapsTo: 'stdout' | 'stderr';
  beforeWrite?: () => void;
}

const MAX_NAME_COLUMN = 32;

export function nameColumnWidth(names: string[]): number {
  return names.reduce((most, { length }) => Math.max(most, Math.min(length, MAX_NAME_COLUMN)), 0);
}

/** Prints tasks' output: each stream to ours of the same name, and no faster than it is read. */
export class OutputPrinter {
  private readonly tasks = new Map<string, { lines: LineSplitter; latest: OutputEvent }>();
  /** The task that each server last printed for. */
  private readonly attempts = new Map<string, string>();
  private readonly nameWidth: number;
  /** Where a last line went that had no newline. */
  private unended: Stream | undefined;

  constructor(private readonly options: PrintOptions) {
    this.nameWidth = nameColumnWidth(options.names ?? []);
  }

  async print(event: OutputEvent, data: Buffer): Promise<void> {
    const { clean, names, timestamps } = this.options;
    if (!clean && !names && !timestamps) return this.write(event.stream, data);
    // A retry's output comes after all of the attempt before it.
    const earlier = this.attempts.get(event.server);
    if (earlier !== undefined && earlier !== event.taskId) await this.finish(earlier);
    this.attempts.set(event.server, event.taskId);
    const lines = this.tasks.get(event.taskId)?.lines ?? new LineSplitter();
    const latest = { ...event, data: undefined };
    this.tasks.set(event.taskId, { lines, latest });
    for (const whole of lines.write(event.stream, data)) await this.printLines(latest, whole);
  }

  /** Prints what is left of one task, or of all. */
  async finish(taskId?: string): Promise<void> {
    for (const id of taskId ? [taskId] : [...this.tasks.keys()]) {
      const task = this.tasks.get(id);
      this.tasks.delete(id);
      if (!task) continue;
      for (const rest of task.lines.flush()) {
        await this.printLines(task.latest, rest);
        if (this.options.clean && !this.options.names && !this.options.timestamps) this.unended = rest.stream;
      }
    }
  }

  private printLines({ server, time }: OutputEvent, lines: Lines): Promise<void> {
    const { clean, names, timestamps } = this.options;
    const content = clean ? Buffer.from(renderStructuredLines(cleanLines(lines))) : lines.data;
    const target = this.targetOf(lines.stream);
    const prefix =
      (timestamps ? `${paint(target, 'dim', time)} ` : '') +
      (names ? `${paint(target, 'cyan', `${server}:`.padEnd(this.nameWidth + 1))} ` : '');
    if (!prefix || content.length === 0) return this.write(lines.stream, content);
    // latin1 maps bytes to characters one to one, so raw output passes through unchanged.
    const text = withNewline(content).toString('latin1').slice(0, -1);
    return this.write(
      lines.stream,
      Buffer.from(`${prefix}${text.replaceAll('\n', `\n${prefix}`)}\n`, 'latin1'),
    );
  }

  private targetOf(stream: Stream): NodeJS.WriteStream {
    return process[stream === 'gap' ? this.options.gapsTo : stream];
  }

  private async write(stream: Stream, data: Buffer): Promise<void> {
    const target = this.targetOf(stream);
    this.options.beforeWrite?.();
    if (this.unended) this.targetOf(this.unended).write('\n');
    this.unended = undefined;
    if (!target.write(data)) await once(target, 'drain');
  }
}
