export type Unit = 'ms' | 'MB/s' | 'MB' | 'kB' | '%';

export interface Series {
  median: number;
  samples: number[];
}

export interface Target {
  bound: 'at least' | 'at most';
  value: number;
}

/** One row of the report. The target applies to the ratio where there is one, else to Drover's own figure. */
export interface Figure {
  work: string;
  unit: Unit;
  drover: Series;
  against?: Series & { name: string };
  ratio?: number;
  target: Target;
  met: boolean;
}

export interface Comparison {
  work: string;
  unit: Unit;
  drover: number[];
  against: { name: string; samples: number[] };
  /** By default the ratio is Drover's median over the other. This turns it round: "2× faster" for times. */
  asSpeedUp?: boolean;
  target: Target;
}

export const atLeast = (value: number): Target => ({ bound: 'at least', value });
export const atMost = (value: number): Target => ({ bound: 'at most', value });

export function compared({ work, unit, asSpeedUp, target, ...measured }: Comparison): Figure {
  const drover = seriesOf(measured.drover);
  const against = { name: measured.against.name, ...seriesOf(measured.against.samples) };
  const ratio = asSpeedUp ? against.median / drover.median : drover.median / against.median;
  return { work, unit, drover, against, ratio, target, met: meets(ratio, target) };
}

export function absolute(work: string, measured: number | number[], unit: Unit, target: Target): Figure {
  const drover = seriesOf([measured].flat());
  return { work, unit, drover, target, met: meets(drover.median, target) };
}

function meets(measured: number, { bound, value }: Target): boolean {
  return bound === 'at least' ? measured >= value : measured <= value;
}

function seriesOf(samples: number[]): Series {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
  return { median, samples };
}
