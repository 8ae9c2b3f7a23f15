import { expect, test } from 'vitest';
import { describePlans } from './plan.ts';

const step = (content, problem = null) => ({
  ...{ step: 'install', skipped: null, problem },
  changes: [{ kind: 'file', summary: 'Write /a', path: '/a', content }],
});
const server = (name, steps, error = null) => ({ server: name, steps, error, missing: [] });
const described = (...servers) =>
  describePlans(
    [{ name: 'app', template: 'app', version: '1', method: 'script', settings: {}, servers }],
    false,
  );

test('servers with the same plan share it, and those where it would fail are named', () => {
  const text = described(
    server('a', [step('same')]),
    server('b', [step('other', 'The port is taken.')]),
    server('c', [step('same')]),
    server('d', [], 'd is offline.'),
  );
  expect(text.match(/^On .*|\| .*/gm)).toEqual(['On a, c:', '| same', 'On b:', '| other', 'On d:']);
  expect(text).toMatch(/Would fail\n {2}Install: The port is taken\..*d is offline.*would fail on b, d\./s);
});

test("no text from a server drives the terminal, or begins a line of Drover's", () => {
  const odd = '\x1b]0;title\x07\x9b2J\rover\nOn z:';
  const changes = [{ kind: 'file', summary: odd, path: `/${odd}`, mode: odd, content: odd, command: odd }];
  const missing = [{ what: odd, why: odd, packages: [odd] }];
  const text = described({
    ...server('a', [{ step: 'install', skipped: odd, problem: odd, changes }], odd),
    missing,
  });
  expect(text.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  expect(text.match(/^On .*/gm)).toEqual(['On a:']);
});
