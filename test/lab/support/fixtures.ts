import { afterAll, test as base, beforeAll } from 'vitest';
import { Lab } from './lab.ts';

/** `lab` is new for each test, with no hub started yet. It is closed afterwards, whatever happens. */
export const test = base.extend<{ lab: Lab }>({
  // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's needs from this pattern
  lab: async ({}, use) => {
    const lab = new Lab();
    await lab.open();
    await use(lab);
    await lab.close();
  },
});

/** One lab for all the tests of a file. */
export function sharedLab(prepare: (lab: Lab) => Promise<unknown>): Lab {
  const lab = new Lab();
  beforeAll(async () => {
    await lab.open();
    await prepare(lab);
  });
  afterAll(() => lab.close());
  return lab;
}
