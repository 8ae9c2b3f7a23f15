import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { OutputRecord, Stream } from '../../shared/output/records.ts';
import { KB } from '../../shared/units.ts';
import { abandonPipe } from '../processes/pipes.ts';
import { Masker } from '../secrets/masker.ts';
import type { PatternSearch } from '../secrets/pattern-search.ts';

const PIPES = ['stdout', 'stderr'] as const;
const GATHER_MS = 10;
const GATHER_BYTES = 192 * KB;
const GATHER_READS = 1024;
/** After the command has ended, what it left in the background is heard until it is quiet for this long… */
const QUIET_MS = 1000;
/** …and no longer than this. */
const LINGER_MS = 5000;

/** Reads a task's two pipes, masks its secrets, and passes the data on in batches, in the order in which it was read. */
export class OutputReader {
  private readonly maskers: Record<(typeof PIPES)[number], Masker>;
  private gathered: OutputRecord[] = [];
  private gatheredBytes = 0;
  private timer: NodeJS.Timeout | undefined;
  private lastReadAt = 0;
  private isFinishing = false;
  private readonly open = new Set<Socket>();
  private onAllClosed: (() => void) | undefined;

  constructor(
    pipes: { stdout: Socket; stderr: Socket },
    secrets: PatternSearch,
    private readonly elapsedMs: () => number,
    private readonly onRecords: (records: OutputRecord[]) => void,
  ) {
    this.maskers = { stdout: new Masker(secrets), stderr: new Masker(secrets) };
    for (const stream of PIPES) {
      const pipe = pipes[stream];
      const onClosed = (): void => {
        this.open.delete(pipe);
        if (this.open.size === 0) this.onAllClosed?.();
      };
      this.open.add(pipe);
      pipe.on('data', (data: Buffer) => this.gather(stream, this.maskers[stream].write(data)));
      pipe.on('end', onClosed).on('error', onClosed).on('close', onClosed);
    }
  }

  /** While it is held, the task blocks when it writes. */
  hold(isHeld: boolean): void {
    for (const pipe of this.open) {
      if (isHeld && !this.isFinishing) pipe.pause();
      else pipe.resume();
    }
  }

  /** Reads what remains once the command has ended. */
  async finish(): Promise<void> {
    this.isFinishing = true;
    this.hold(false);
    const endedAt = performance.now();
    const timeLeft = (): number =>
      Math.min(Math.max(endedAt, this.lastReadAt) + QUIET_MS, endedAt + LINGER_MS) - performance.now();
    while (this.open.size > 0 && timeLeft() > 0) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, timeLeft());
        this.onAllClosed = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    if (this.open.size > 0) {
      // If the keeper was stalled, the time has passed with the pipes unread. Two turns include a read.
      await nextTurn();
      await nextTurn();
      this.open.forEach(abandonPipe);
    }
    for (const stream of PIPES) this.gather(stream, this.maskers[stream].flush());
    this.flush();
  }

  private gather(stream: Stream, data: Buffer): void {
    this.lastReadAt = performance.now();
    if (data.length === 0) return;
    this.gathered.push({ stream, data, elapsedMs: this.gathered[0]?.elapsedMs ?? this.elapsedMs() });
    this.gatheredBytes += data.length;
    if (this.gatheredBytes >= GATHER_BYTES || this.gathered.length >= GATHER_READS) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), GATHER_MS);
  }

  private flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const records = this.gathered;
    this.gathered = [];
    this.gatheredBytes = 0;
    if (records.length > 0) this.onRecords(records);
  }
}
