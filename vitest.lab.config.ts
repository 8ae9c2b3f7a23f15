import { defineConfig } from 'vitest/config';
import { slowestFirst } from './test/support/slowest-first.ts';
import { scriptsAsText } from './vitest.config.ts';

/** Long for their size. Those that mostly wait alternate with those that work, so that the cores stay busy. */
const SLOWEST = [
  'kubernetes',
  'container-jobs',
  'proxy',
  'apps-failures',
  'ai-clis',
  'compose-export',
  'crontab',
  'apps',
  'environments',
  'conformance',
  'cut-network',
  'full-disk',
  'restarts',
];

// Started by scripts/lab/run.sh, which prepares what these tests need.
export default defineConfig({
  plugins: [scriptsAsText],
  test: {
    include: ['test/lab/**/*.test.ts'],
    testTimeout: 300_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000 } },
    maxWorkers: 4,
    sequence: { sequencer: slowestFirst(...SLOWEST) },
  },
});
