import { afterAll, test as base, beforeAll } from 'vitest';
import { Fleet } from './fleet.ts';

/** `fleet` is new for each test, with no hub started yet. It is closed afterwards, whatever happens. */
export const test = base.extend<{ fleet: Fleet }>({
  // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's needs from this pattern
  fleet: async ({}, use) => {
    const fleet = new Fleet();
    await use(fleet);
    await fleet.close();
  },
});

/** One fleet for all the tests of a file, for those that do it no harm. */
export function sharedFleet(
  prepare: (fleet: Fleet) => Promise<unknown> = (fleet) => fleet.startHub(),
): Fleet {
  const fleet = new Fleet();
  beforeAll(() => prepare(fleet).then(() => {}));
  afterAll(() => fleet.close());
  return fleet;
}
