import { expect, test } from 'vitest';
import { outlineOf } from '../step-outline.ts';
import { moveStep, removeStep, replaceStep } from './step-changes.ts';

const script = 'true';

test('a step without a name is still the one referred to after a move', () => {
  const steps = [
    { script },
    { script },
    { job: 'ship', needs: ['step-1'], params: { A: '{{steps.step-2.stdout}}', N: 3 } },
  ];

  expect(moveStep(steps, 0, 1)[2]).toEqual({
    job: 'ship',
    needs: ['step-2'],
    params: { A: '{{steps.step-1.stdout}}', N: 3 },
  });
});

test('a rename leaves longer names that begin the same alone', () => {
  const steps = [
    { name: 'db', script },
    { name: 'db-2', script },
    { script, params: { A: '{{ steps.db.status }} {{ steps.db-2.status }}' } },
  ];

  expect(replaceStep(steps, 0, { name: 'x', script })[2]?.params).toEqual({
    A: '{{ steps.x.status }} {{ steps.db-2.status }}',
  });
});

test('whatever waited for a removed step waits for what that one waited for', () => {
  const steps = [
    { name: 'a', script },
    { name: 'b', script },
    { name: 'gone', script, needs: ['a'] },
    { name: 'next', script },
    { name: 'last', script, needs: ['gone', 'b'] },
  ];

  expect(outlineOf(removeStep(steps, 2)).slice(2)).toEqual([
    { name: 'next', needs: ['a'] },
    { name: 'last', needs: ['a', 'b'] },
  ]);
});
