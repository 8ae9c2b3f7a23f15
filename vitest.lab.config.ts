import { defineConfig } from 'vitest/config';
import { IS_WHOLE_LAB } from './test/lab/support/variants.ts';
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

/** Slow files for which CI has no time. docs/testing.md says when to run them. */
const ONLY_IN_WHOLE_LAB = [
  'ai-clis',
  'app-compose',
  'compose-export',
  'container-pages',
  'container-streams-pages',
  'containers-cli',
  'environments',
  'image-cache',
  'images',
  'images-page',
  'kubernetes',
  'ssh-pages',
  'workload-pages',
];

// Started by scripts/lab/run.sh, which prepares what these tests need.
export default defineConfig({
  plugins: [scriptsAsText],
  test: {
    include: ['test/lab/**/*.test.ts'],
    exclude: IS_WHOLE_LAB ? [] : ONLY_IN_WHOLE_LAB.map((name) => `test/lab/${name}.test.ts`),
    testTimeout: 300_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000 } },
    maxWorkers: 4,
    sequence: { sequencer: slowestFirst(...SLOWEST) },
  },
});
