import { setTimeout as sleep } from 'node:timers/promises';

export interface Rounds {
  /** Rounds that come first, and do not count. */
  warmUps: number;
  rounds: number;
}

export interface Plan extends Rounds {
  /** The rest before each sample. */
  pauseMs: number;
}

/**
 * Takes one sample of each contender in every round, so that a change in the machine's load meets them all.
 * Each round starts with the next contender. One that is named in `fewer` sits some rounds out.
 */
export async function interleave<Name extends string, Sample>(
  plan: Plan,
  contenders: Record<Name, () => Promise<Sample>>,
  fewer: Partial<Record<NoInfer<Name>, Rounds>> = {},
): Promise<Record<Name, Sample[]>> {
  const names = Object.keys(contenders) as Name[];
  const samples = {} as Record<Name, Sample[]>;
  for (const name of names) samples[name] = [];
  for (let round = 0; round < plan.warmUps + plan.rounds; round++) {
    const first = round % names.length;
    for (const name of [...names.slice(first), ...names.slice(0, first)]) {
      if (!takesPart(round - plan.warmUps, plan, fewer[name] ?? plan)) continue;
      await sleep(plan.pauseMs);
      const sample = await contenders[name]();
      if (round >= plan.warmUps) samples[name].push(sample);
    }
  }
  return samples;
}

/** `round` is negative while warming up. A contender's own rounds are spread evenly over those of the plan. */
function takesPart(round: number, plan: Rounds, own: Rounds): boolean {
  return round < 0 ? -round <= own.warmUps : (round * own.rounds) % plan.rounds < own.rounds;
}
