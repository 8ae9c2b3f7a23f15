import fc from 'fast-check';

// Set TEST_SEED to try other cases.
fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 1), numRuns: 200 });
