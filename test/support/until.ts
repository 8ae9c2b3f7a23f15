import { setTimeout as sleep } from 'node:timers/promises';

const DEADLINE_MS = 90_000;

/** Resolves to the first truthy value of `look`. A look that throws counts as "not yet". */
export async function until<Value>(
  look: () => Value | Promise<Value>,
  deadlineMs = DEADLINE_MS,
): Promise<NonNullable<Exclude<Value, false>>> {
  const deadline = performance.now() + deadlineMs;
  let cause: unknown;
  for (let pause = 10; performance.now() < deadline; pause = Math.min(pause * 1.5, 200)) {
    try {
      const value = await look();
      if (value) return value as NonNullable<Exclude<Value, false>>;
    } catch (error) {
      cause = error;
    }
    await sleep(pause);
  }
  throw new Error(`This never came true: ${look}`, { cause });
}
