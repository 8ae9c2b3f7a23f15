import fc from 'fast-check';
import { expect, test } from 'vitest';
import { awkwardText } from '../../../test/support/arbitraries.ts';
import { explainRefusal } from './certificates/certbot.ts';
import { NginxConfig } from './nginx/config.ts';
import { readNginx } from './nginx/read-nginx.ts';
import { addressesFor, claimOn, serversOf } from './nginx/servers.ts';
import { fillDirectives, parseDirectives } from './nginx/syntax.ts';
import { renderSite } from './render-site.ts';

const servers = (text) =>
  serversOf(new NginxConfig(new Map([['/etc/nginx/nginx.conf', `http { ${text} }`]])));
const proxy = { port: 80, maxBody: '1MB', readTimeout: '60s', buffering: true };

test('no value adds a directive or an argument', () => {
  const hostile = fc
    .array(fc.oneof(awkwardText, fc.constantFrom(';', '{', '\nroot /;')))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(hostile, (text) => {
      const v = text.replaceAll('$', '');
      const filled = fillDirectives(`# {{v}}\na {{v}} "x{{v}}" 'y{{v}}'; b;`, { v });
      expect(parseDirectives(filled, '')).toMatchObject([
        { name: 'a', args: [v, `x${v}`, `y${v}`] },
        { name: 'b' },
      ]);
    }),
  );
  expect(() => fillDirectives('a {{v}};', { v: '$host' })).toThrow('cannot hold a "$"');
  expect(() => fillDirectives('a; {{v}} /;', { v: 'root' })).toThrow("a directive's name");
});

test.for([
  { domain: 'a.test; root /' },
  { domain: 'a.test\n' },
  { domain: '-d.test' },
  { domain: '' },
  { port: '80/x' },
])('a site is refused for %j', (values) => {
  expect(() => renderSite({ name: 'a', proxy, values: { domain: 'a.test', port: '80', ...values } })).toThrow(
    /is not a/,
  );
});

test.for([
  ['1.22.1', '--with-http_v2_module', /listen 443 ssl http2;/],
  ['1.25.0', '--with-http_v2_module', /listen 443 ssl http2;/],
  ['1.25.1', '--with-http_v2_module', /listen 443 ssl;.*http2 on;/s],
  ['1.28.0', '', /^(?!.*http2)/s],
])('HTTP/2 for nginx %s %s', async ([version, modules, expected]) => {
  const look = async (script) => ({
    exitCode: 0,
    stdout:
      script === 'nginx -T'
        ? '# configuration file /etc/nginx/nginx.conf:\nhttp {}\n'
        : `nginx version: nginx/${version}\nconfigure arguments: ${modules}`,
  });
  const { http2 } = await readNginx({ look, isPlan: false });
  const certificate = { chain: '/a', key: '/a' };
  expect(renderSite({ name: 'a', proxy, values: { domain: 'a.test' }, certificate, http2 })).toMatch(
    expected,
  );
});

test('a dump is read through CRLF, comments, Lua and a pasted heading', () => {
  const config = NginxConfig.fromDump(
    [
      '# configuration file /etc/nginx/nginx.conf:\nhttp { # }\r\n init_by_lua_block { t = { #t } }\r\n include sites/*; }\n',
      '# configuration file /etc/nginx/sites/b:\n# configuration file /elsewhere:\nserver { server_name "B.test" a#b; }\n',
      `# configuration file /etc/nginx/sites/a:\nserver { set $a \${b}c; return 200 '};'; server_name a.test; }\n`,
    ].join('\n'),
  );
  expect(serversOf(config)).toMatchObject([
    { names: ['a.test'] },
    { file: '/etc/nginx/sites/b', names: ['b.test', 'a#b'] },
  ]);
  const trial = new NginxConfig(
    new Map([['/trial', config.trial('/etc/nginx/sites/a', 'server { server_name new; }')]]),
  );
  expect(serversOf(trial).map(({ names }) => names[0])).toEqual(['b.test', 'new']);
});

test.for([
  ['', true, ['*', '[::]']],
  ['', false, ['*']],
  ['listen 0.0.0.0:80;', true, ['*']],
  ['listen 10.0.0.1;', true, ['10.0.0.1']],
  ['listen [::]:80 ipv6only=off;', true, ['[::]']],
  ['listen [::]:80;', true, ['*', '[::]']],
  ['listen 127.0.0.1:80; listen 80;', true, ['127.0.0.1', '*']],
])('beside "%s", with IPv6 %s, a site listens on %j', ([listens, hasIpv6, expected]) => {
  expect(addressesFor(servers(listens && `server { ${listens} }`), 80, hasIpv6)).toEqual(expected);
});

test('a name on a web port is taken, and a wildcard only covers it', () => {
  const claim = (text) => claimOn('a.example.test', servers(`server { ${text} }`));
  expect(claim('server_name www.test .A.example.test;')).toEqual({ file: '/etc/nginx/nginx.conf' });
  expect(claim('server_name *.example.test;').wildcard).toBe('*.example.test');
  expect(claim('server_name a.example.test; listen 8080;')).toBeUndefined();
  expect(claim('server_name *.a.example.test ba.example.test _;')).toBeUndefined();
});

test("a refusal leaves out the challenge's token", () => {
  const output =
    '  Type:   connection\n  Detail: Get http://a.test/.well-known/acme-challenge/Z-n_5: refused';
  expect(explainRefusal(output, 'a.test')).toContain('(Get http://a.test/…: refused)');
});

test.for([
  ['dns', 'cannot find a.test in the DNS (why)'],
  ['connection', 'cannot reach a.test on port 80 (why)'],
  ['unauthorized', 'something other than this server answers for a.test (why)'],
  ['caa', 'no certificate for a.test: why'],
])('a challenge that fails with %s', ([type, expected]) => {
  const output = `  Domain: a.test\n  Type:   ${type}\n  Detail: why\n\nHint: …\nSome challenges have failed.`;
  expect(explainRefusal(output, 'a.test')).toContain(expected);
});
