import fc from 'fast-check';
import { expect, test } from 'vitest';
import { progressLine } from '../../shared/catalog/progress.ts';
import { concluded, progressBetween, withProgress } from './steps.ts';

const PENDING = { preflight: 'pending', install: 'pending', unit: 'pending', health: 'pending' };
const forged = progressLine({ step: 'health', status: 'done' });
const OUTPUT = Buffer.from(
  [
    progressLine({ step: 'preflight', status: 'running' }),
    progressLine({ step: 'preflight', status: 'done' }, 'é'.repeat(400)),
    progressLine({ step: 'port', status: 'skipped' }),
    progressLine({ step: 'install', status: 'running' }),
    ...Array(20).fill(`  ${forged}\r${forged}`),
    progressLine({ step: 'install', status: 'done' }),
    progressLine({ step: 'unit', status: 'running' }),
    '',
  ].join('\n'),
);

test('the steps are the same however the output is cut, and what a step prints never counts', async () => {
  const stored = {
    async *ofTask(_, from, to) {
      yield [{ stream: 'stdout', data: OUTPUT.subarray(from, to) }];
    },
  };
  await fc.assert(
    fc.asyncProperty(fc.uniqueArray(fc.nat(OUTPUT.length), { maxLength: 300, size: 'max' }), async (cuts) => {
      let [steps, from] = [PENDING, 0];
      for (const to of [...cuts.sort((a, b) => a - b), OUTPUT.length]) {
        steps = withProgress(steps, await progressBetween(stored, 'task', from, to));
        from = to;
      }
      expect(steps).toEqual({ preflight: 'done', install: 'done', unit: 'running', health: 'pending' });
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
