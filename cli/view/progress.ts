import type { Task } from '../../shared/api/runs.ts';
import { describeCounts, isFinal, type Status } from '../../shared/statuses.ts';
import { formatDuration, SECOND } from '../../shared/units.ts';
import { lastAttempts } from '../exit-code.ts';
import { paint, shorten } from './style.ts';

const REDRAW_MS = 100;
const BAR_WIDTH = 20;

/** A line at the bottom of a terminal that shows how far a run has come. In a pipe it prints nothing. */
export class Progress {
  private readonly startedAt = performance.now();
  private timer: NodeJS.Timeout | undefined;
  private isDrawn = false;

  constructor(private readonly tasks: Map<string, Task>) {}

  start(): void {
    if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
    this.timer ??= setInterval(() => this.draw(), REDRAW_MS).unref();
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.clear();
  }

  /** Call it before printing anything else. The line comes back by itself. */
  clear(): void {
    if (this.isDrawn) process.stderr.write('\r\x1b[K');
    this.isDrawn = false;
  }

  private draw(): void {
    const counts: Partial<Record<Status, number>> = {};
    let ended = 0;
    let disconnected = 0;
    const tasks = lastAttempts(this.tasks.values());
    for (const task of tasks) {
      counts[task.status] = (counts[task.status] ?? 0) + 1;
      ended += Number(isFinal(task.status));
      disconnected += Number(task.disconnected);
    }
    const bar = '█'.repeat(Math.floor((BAR_WIDTH * ended) / tasks.length)).padEnd(BAR_WIDTH, '░');
    const elapsed = formatDuration(Math.ceil((performance.now() - this.startedAt) / SECOND) * SECOND);
    const states = describeCounts(counts) + (disconnected ? ` (${disconnected} offline)` : '');
    const line = shorten(
      `${bar} ${ended}/${tasks.length}  ${states}  ${elapsed}`,
      (process.stderr.columns || 80) - 1,
    );
    process.stderr.write(`\r\x1b[K${paint(process.stderr, 'dim', line)}`);
    this.isDrawn = true;
  }
}
