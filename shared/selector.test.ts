import { expect, test } from 'vitest';
import { parseSelector } from './selector.ts';

const servers = [
  { name: 'web-1', labels: { role: 'web', env: 'prod', zone: 'a' } },
  { name: 'web-2', labels: { role: 'web', env: 'test', zone: 'b' } },
  { name: 'db.1', labels: { role: 'db', 'example.com/disk': '' } },
];

test.each([
  ['all', 'web-1 web-2 db.1'],
  ['web-1', 'web-1'],
  ['web-1,db.1', 'web-1 db.1'],
  ['web-*', 'web-1 web-2'],
  ['*1', 'web-1 db.1'],
  ['w?b-?', 'web-1 web-2'],
  ['d..1', ''],
  ['role=web', 'web-1 web-2'],
  ['role==db', 'db.1'],
  [' role = web , env != prod ', 'web-2'],
  ['env!=prod', 'web-2 db.1'],
  ['zone in (a, b)', 'web-1 web-2'],
  ['zone notin (a),role in (web,db)', 'web-2 db.1'],
  ['web-*,env=prod', 'web-1'],
  ['all,role=db', 'db.1'],
  ['zone=*', 'web-1 web-2'],
  ['!zone', 'db.1'],
  ['all,!web-1', 'web-2 db.1'],
  ['!web-*', 'db.1'],
  ['name!=db.1', 'web-1 web-2'],
  ['example.com/disk=', 'db.1'],
  ['constructor=*', ''],
])('%j selects %j', (text, names) => {
  const { matches } = parseSelector(text);
  expect(
    servers
      .filter(matches)
      .map(({ name }) => name)
      .join(' '),
  ).toBe(names);
});

// Each of these, read generously, would select more servers than were meant.
test.each([
  '',
  ' ',
  'role=web,',
  ',',
  'role=web env=prod',
  '!=x',
  'zone in ()',
  'zone in (a',
  'zone notin (a,)',
  '!',
  'role=w*',
  'a b',
])('%j is refused', (text) => expect(() => parseSelector(text)).toThrow(/selector/));

test('a glob of many stars is answered', () => {
  expect(parseSelector(`${'*a'.repeat(60)}b`).matches({ name: 'a'.repeat(128), labels: {} })).toBe(false);
});
