import { RANGE_MS, RANGES, type Range } from '../../shared/api/ranges.ts';
import { HOUR, MINUTE } from '../../shared/units.ts';

/** Each step is a whole number of the one before. They fix the stored layout, so a change needs a migration. */
export const STEP_MS: Record<Range, number> = { hour: MINUTE, day: 15 * MINUTE, week: HOUR, month: 6 * HOUR };

/** In percent. */
export interface Reading {
  cpu: number;
  cpuPeak: number;
  memory: number;
  disk: number;
}

const FIELDS = ['cpu', 'cpuPeak', 'memory', 'disk'] as const;
/** A byte counts half percents. */
const SCALE = 2;
const GAP = 255;

/** The points of one range, oldest first. Steps are numbered from 1970. */
class Strip {
  readonly length: number;

  constructor(
    private readonly bytes: Buffer,
    readonly stepMs: number,
    private lastStep: number,
  ) {
    this.length = bytes.length / FIELDS.length;
  }

  get firstStep(): number {
    return this.lastStep - this.length + 1;
  }

  /** Backwards too, since a clock that was wrong can be set right. */
  endAt(step: number): void {
    const shift = Math.min(Math.abs(step - this.lastStep), this.length) * FIELDS.length;
    if (step > this.lastStep) this.bytes.copyWithin(0, shift).fill(GAP, this.bytes.length - shift);
    if (step < this.lastStep) this.bytes.copyWithin(shift, 0).fill(GAP, 0, shift);
    this.lastStep = step;
  }

  get(step: number): Reading | undefined {
    const start = (step - this.firstStep) * FIELDS.length;
    if ((this.bytes[start] ?? GAP) === GAP) return undefined;
    const field = (index: number): number => (this.bytes[start + index] as number) / SCALE;
    return { cpu: field(0), cpuPeak: field(1), memory: field(2), disk: field(3) };
  }

  setLast(reading: Reading): void {
    const start = this.bytes.length - FIELDS.length;
    for (const [index, field] of FIELDS.entries())
      this.bytes[start + index] = Math.round(Math.min(100, reading[field]) * SCALE);
  }

  /** All that it has from this time on, as one reading. */
  since(time: number): Reading {
    const sum = new Sum();
    for (let step = time / this.stepMs; step <= this.lastStep; step++) {
      const reading = this.get(step);
      if (reading) sum.add(reading);
    }
    return sum.reading;
  }
}

/** Makes one reading of several. */
export class Sum {
  private count = 0;
  private cpu = 0;
  private cpuPeak = 0;
  private memory = 0;
  private disk = 0;

  add({ cpu, cpuPeak, memory, disk }: Reading): void {
    this.count++;
    this.cpu += cpu;
    this.cpuPeak = Math.max(this.cpuPeak, cpuPeak);
    this.memory += memory;
    this.disk += disk;
  }

  get reading(): Reading {
    const { count, cpu, cpuPeak, memory, disk } = this;
    return { cpu: cpu / count, cpuPeak, memory: memory / count, disk: disk / count };
  }
}

export interface StoredTrace {
  endsAt: number;
  points: Buffer;
}

const bytesOf = (range: Range): number => (RANGE_MS[range] / STEP_MS[range]) * FIELDS.length;
const TRACE_BYTES = RANGES.reduce((sum, range) => sum + bytesOf(range), 0);

/** One server's history, in 1,776 bytes whatever its age. Each range's points are made from the finer range's. */
export class Trace {
  readonly stored: StoredTrace;
  private readonly strips: Strip[];

  constructor({ endsAt, points }: StoredTrace = { endsAt: 0, points: Buffer.alloc(TRACE_BYTES, GAP) }) {
    this.stored = { endsAt, points };
    let end = 0;
    this.strips = RANGES.map((range) => {
      end += bytesOf(range);
      const bytes = points.subarray(end - bytesOf(range), end);
      return new Strip(bytes, STEP_MS[range], Math.floor(endsAt / STEP_MS[range]));
    });
  }

  /** Makes this minute the last. Recording it again replaces it. */
  record(time: number, reading: Reading): void {
    this.endAt(time);
    let finer: Strip | undefined;
    for (const strip of this.strips) {
      strip.setLast(finer ? finer.since(time - (time % strip.stepMs)) : reading);
      finer = strip;
    }
  }

  read(range: Range, now: number): { at: number; reading: Reading | undefined }[] {
    const strip = this.strips[RANGES.indexOf(range)] as Strip;
    const firstStep = Math.floor(now / strip.stepMs) - strip.length + 1;
    return Array.from({ length: strip.length }, (_, index) => ({
      at: (firstStep + index) * strip.stepMs,
      reading: strip.get(firstStep + index),
    }));
  }

  private endAt(time: number): void {
    this.stored.endsAt = time;
    for (const strip of this.strips) strip.endAt(Math.floor(time / strip.stepMs));
  }
}
