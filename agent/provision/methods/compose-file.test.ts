import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { awkwardText } from '../../../test/support/arbitraries.ts';
import { appOf } from '../../../test/support/provision.ts';
import { stackOf } from './compose-command.ts';
import { renderCompose } from './compose-file.ts';

function render(services: object, given = {}) {
  const methods = [{ id: 'a', type: 'compose', compose: { services } }];
  const { recipe } = appOf({ proxy: { port: 81 }, publicPorts: [{ port: 2222 }], methods });
  const values = { port: '81', unset: '', ...given };
  return renderCompose(recipe.method, { recipe, values, dir: '/apps/demo', steps: ['install', 'site'] });
}

test.for([
  '{{port}}:80',
  '81:80/tcp',
  '0.0.0.0:{{port}}:80',
  '[::]:{{port}}:80',
  { target: 80, published: '{{port}}' },
  { target: 80, published: 81, host_ip: '0.0.0.0' },
])('the proxied port is kept to loopback when written as %j', (mapping) => {
  expect(render({ web: { ports: [mapping] } }).services.web.ports).toEqual(['127.0.0.1:81:80']);
});

test('other ports stay as they are, with a warning for one that the template does not call public', () => {
  const ports = ['2222:22', '81:53/udp', '{{unset}}:25', '80-82:90-92'];
  const { services, warnings } = render({ web: { ports } });
  expect(services.web.ports).toEqual(['2222:22', '81:53/udp', '127.0.0.1:80-82:90-92']);
  expect(warnings).toEqual([expect.stringContaining('web publishes its port 53 for everyone')]);
});

test('a service that others wait to see ended is not started again', () => {
  const web = { depends_on: { migrate: { condition: 'service_completed_successfully' } } };
  const { services } = render({ web, migrate: {}, db: { restart: 'always', depends_on: ['web'] } });
  expect(Object.values(services).map(({ restart }) => restart)).toEqual([
    'unless-stopped',
    undefined,
    'always',
  ]);
});

test('any value stays one variable and one word, in YAML 1.1 and 1.2', () => {
  fc.assert(
    fc.property(awkwardText, fc.constantFrom('1.1', '1.2'), (value, version) => {
      const web = { environment: ['A={{ value }}'], command: `run "a \\"b" --x={{ value }} 'c d'` };
      const { environment, command } = parse(render({ web }, { value }).text, { version }).services.web;
      const written = value.split('$').join('$$');
      expect(environment).toEqual({ A: written });
      expect(command).toEqual(['run', 'a "b', `--x=${written}`, 'c d']);
    }),
    { numRuns: 60 },
  );
});

test("a stack's name is the same in every release, since its volumes go by it", () => {
  expect(stackOf({ project: 'default', name: 'broken' })).toBe('broken-95f9416578');
  expect(stackOf({ project: 'other', name: 'broken' })).not.toBe('broken-95f9416578');
});
