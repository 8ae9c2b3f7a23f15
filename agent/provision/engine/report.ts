import { PIPELINE_LIMITS } from '../../../shared/catalog/pipeline-limits.ts';
import { INDENT, type Progress, progressLine } from '../../../shared/catalog/progress.ts';
import type { Chunk, Work } from '../../runtimes/runtime.ts';
import { LineCutter } from './lines.ts';

/** A task's output. Each step's share is bounded, so the task's own cap never drops a line of progress. */
export class Report {
  private readonly cutter = new LineCutter();
  private bytes = 0;
  private held: string[] = [];
  private dropped = 0;

  constructor(private readonly print: Work['say']) {}

  progress(progress: Progress, note?: string): void {
    this.endStep();
    this.print(progressLine(progress, note?.replace(/\s+/g, ' ')));
  }

  readonly say = (text: string): void => {
    for (const line of text.split(/\r\n?|\n/)) {
      this.bytes += Buffer.byteLength(line) + INDENT.length + 1;
      if (this.bytes <= PIPELINE_LIMITS.stepOutputBytes) this.print(INDENT + line);
      else if (this.held.push(line) > PIPELINE_LIMITS.stepTailLines) {
        this.held.shift();
        this.dropped++;
      }
    }
  };

  readonly write = async ({ data }: Chunk): Promise<void> => {
    for (const line of this.cutter.write(data)) this.say(line);
  };

  endStep(): void {
    for (const line of this.cutter.flush()) this.say(line);
    if (this.dropped > 0) this.print(`${INDENT}[${this.dropped} lines are left out]`);
    for (const line of this.held) this.print(INDENT + line);
    this.bytes = 0;
    this.held = [];
    this.dropped = 0;
  }
}
