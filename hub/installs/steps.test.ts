import fc from 'fast-check';
import { expect, test } from 'vitest';
import { progressLine } from '../../shared/catalog/progress.ts';
import { concluded, outputBetween, progressIn, warningsIn, withProgress, withWarnings } from './steps.ts';

const PENDING = { preflight: 'pending', install: 'pending', unit: 'pending', health: 'pending' };
const forged = progressLine({ step: 'health', status: 'done' });
const OUTPUT = Buffer.from(
  [
    progressLine({ step: 'preflight', status: 'running' }),
    progressLine({ step: 'preflight', status: 'done' }, 'é'.repeat(400)),
    progressLine({ step: 'port', status: 'skipped' }),
    progressLine({ step: 'install', status: 'running' }),
    '  Warning: no admin.',
    '  It says Warning: nothing.',
    `  Warning: a${'é'.repeat(400)}`,
    ...Array(20).fill(`  ${forged}\r${forged}`),
    progressLine({ step: 'install', status: 'done' }),
    progressLine({ step: 'unit', status: 'running' }),
    '',
  ].join('\n'),
);

test('the steps and warnings are the same however the output is cut, and what a step prints never counts', async () => {
  const stored = {
    async *ofTask(_, from, to) {
      yield [{ stream: 'stdout', data: OUTPUT.subarray(from, to) }];
    },
  };
  await fc.assert(
    fc.asyncProperty(fc.uniqueArray(fc.nat(OUTPUT.length), { maxLength: 300, size: 'max' }), async (cuts) => {
      let [steps, warnings, from] = [PENDING, [], 0];
      for (const to of [...cuts.sort((a, b) => a - b), OUTPUT.length]) {
        const output = await outputBetween(stored, 'task', from, to);
        steps = withProgress(steps, progressIn(output));
        warnings = withWarnings(warnings, warningsIn(output));
        from = to;
      }
      expect(steps).toEqual({ preflight: 'done', install: 'done', unit: 'running', health: 'pending' });
      expect(warnings).toEqual(['no admin.', `a${'é'.repeat(199)}…`]);
    }),
  );
});

test('no step is left under way when its task is over', () => {
  const applying = { install: 'running', health: 'pending' };
  expect(concluded(applying, 'cancelled', true)).toEqual({ install: 'failed', health: 'pending' });
  expect(concluded(applying, 'completed', true)).toEqual({ install: 'done', health: 'done' });
  const undoing = { install: 'undoing', health: 'pending' };
  expect(concluded(undoing, 'completed', false)).toEqual({ install: 'undone', health: 'skipped' });
});
