import { defineConfig } from 'vitest/config';

// Started by scripts/lab/run.sh, which prepares what these tests need.
export default defineConfig({
  test: {
    include: ['test/lab/**/*.test.ts'],
    testTimeout: 300_000,
    hookTimeout: 120_000,
    // Most of the time goes to waiting: for a proxy's timeout, or for a link's silence limit.
    maxWorkers: 4,
  },
});
