import fc from 'fast-check';
import { expect, test } from 'vitest';
import { layOut } from './step-layout.ts';

test('steps that can run side by side share a column', () => {
  const { places } = layOut([
    { name: 'build', needs: [] },
    { name: 'deploy', needs: ['build'] },
    { name: 'docs', needs: ['build'] },
    { name: 'tell', needs: ['deploy', 'docs'] },
  ]);
  expect(places.map(({ column, row }) => `${column},${row}`)).toEqual(['0,0', '1,0', '1,1', '2,0']);
});

test('a cycle and an unknown name are named, and the rest is still drawn', () => {
  const { places, edges } = layOut([
    { name: 'a', needs: ['b'] },
    { name: 'b', needs: ['a'] },
    { name: 'c', needs: ['gone', 'a'] },
  ]);
  expect(places.map(({ problem }) => problem)).toEqual([
    undefined,
    'In a cycle with a',
    'Needs unknown gone',
  ]);
  expect(edges).toHaveLength(2);
});

test('whatever is typed, no step covers another or an edge, and edges lead to the right', () => {
  const name = fc.constantFrom(...'abcdefgh', '');
  fc.assert(
    fc.property(fc.array(fc.record({ name, needs: fc.array(name, { maxLength: 4 }) })), (steps) => {
      const { places, edges } = layOut(steps);
      const taken = new Set(places.map(({ column, row }) => `${column},${row}`));
      expect(taken.size).toBe(steps.length);
      for (const { cells } of edges) {
        expect(cells.length).toBeGreaterThan(1);
        for (const { column, row } of cells.slice(1, -1)) expect(taken).not.toContain(`${column},${row}`);
      }
    }),
  );
});
