import { setTimeout as sleep } from 'node:timers/promises';

export interface Plan {
  /** Rounds that come first, and do not count. */
  warmUps: number;
  rounds: number;
  /** The rest before each sample. */
  pauseMs: number;
}

/**
 * Takes one sample of each contender in every round, so that a change in the machine's load meets them all.
 * Each round starts with the next contender.
 */
export async function interleave<Name extends string, Sample>(
  { warmUps, rounds, pauseMs }: Plan,
  contenders: Record<Name, () => Promise<Sample>>,
): Promise<Record<Name, Sample[]>> {
  const names = Object.keys(contenders) as Name[];
  const samples = {} as Record<Name, Sample[]>;
  for (const name of names) samples[name] = [];
  for (let round = 0; round < warmUps + rounds; round++) {
    const first = round % names.length;
    for (const name of [...names.slice(first), ...names.slice(0, first)]) {
      await sleep(pauseMs);
      const sample = await contenders[name]();
      if (round >= warmUps) samples[name].push(sample);
    }
  }
  return samples;
}
