import { expect, test } from 'vitest';
import { migrate } from './migrate.ts';
import { prepared } from './prepared.ts';
import { openSqlite } from './sqlite.ts';

test('a prepared query is built once for each shape, and gets the values of each call', async () => {
  const db = openSqlite(':memory:');
  await migrate(db);
  let builds = 0;
  const insert = prepared((handle, rows) => {
    builds++;
    return handle.insertInto('settings').values(rows).returningAll();
  });
  const rows = (prefix, count) =>
    Array.from({ length: count }, (_, index) => ({ name: prefix + index, value: `\0${index}` }));
  for (const list of [rows('a', 2), rows('b', 2), rows('c', 3), rows('d', 100)])
    expect(await insert(db, list)).toEqual(list);
  expect(builds).toBe(3);
});
