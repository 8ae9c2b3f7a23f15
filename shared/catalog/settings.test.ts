import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { awkwardText } from '../../test/support/arbitraries.ts';
import { normaliseDomain } from './domain.ts';
import { normaliseValue } from './setting-value.ts';
import { checkSettings, describeFaults, generatePassword, settingsOf } from './settings.ts';
import { settingSchema, templateFieldsSchema } from './template.ts';

const setting = (fields) => settingSchema.parse({ key: 'it', ...fields });

function settingsFor(fields, method = {}) {
  const template = templateFieldsSchema.parse({
    ...{ id: 'demo', name: 'Demo', description: 'A demo', category: 'service', version: '1' },
    proxy: { port: 3000 },
    methods: [{ id: 'main', ...(method.type ? {} : { type: 'script', script: 'true' }), ...method }],
    ...fields,
  });
  return settingsOf(template, template.methods[0]);
}

describe('a domain', () => {
  test.each([
    ['HTTPS://Status.Example.COM/', 'status.example.com'],
    ['  http://example.com.  ', 'example.com'],
    ['\u00a0\u200bexample.com./\n', 'example.com'],
    ['Bücher.example', 'xn--bcher-kva.example'],
    ['bu\u0308cher.example', 'xn--bcher-kva.example'],
    ['例え。テスト', 'xn--r8jz45g.xn--zckzah'],
    ['intranet', 'intranet'],
  ])('typed as %j is %s', (typed, domain) => expect(normaliseDomain(typed)).toBe(domain));

  test.each([
    ['example.com; return 200', 'a host name'],
    ['exam\nple.com', 'a host name'],
    ['a.example b.example', 'a host name'],
    ['ada@example.com', 'a host name'],
    ['ex%61mple.com', 'a host name'],
    ['-x.example.com', 'a host name'],
    ['a_b.example.com', 'a host name'],
    ['a..example.com', 'a host name'],
    ['ftp://example.com', 'a host name'],
    [`${'a'.repeat(64)}.example`, 'a host name'],
    [`${'abcdefghi.'.repeat(26)}example`, 'a host name'],
    ['https://', 'a host name'],
    ['*.example.com', 'wildcard'],
    ['https://example.com:8443/', 'Leave the port out'],
    ['example.com/app', 'Leave the path out'],
    ['192.0.2.1', 'not an IP address'],
    ['0xc0000201', 'not an IP address'],
    ['[2001:db8::1]', 'not an IP address'],
  ])('typed as %j is refused', (typed, why) => expect(() => normaliseDomain(typed)).toThrow(why));

  test('is refused, or else plain and the same when typed again', () => {
    let accepted = 0;
    const piece = fc.oneof(awkwardText, fc.constantFrom('app', '.', 'Ü', '；', '｛', 'x.example'));
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 3 }), (pieces) => {
        const { domain } = checkSettings(settingsFor({}), { domain: `a${pieces.join('')}` }).values;
        if (domain === undefined) return;
        accepted++;
        expect(domain).toMatch(/^[a-z0-9][a-z0-9.-]*$/);
        expect(normaliseDomain(domain)).toBe(domain);
      }),
    );
    expect(accepted).toBeGreaterThan(20);
  });
});

describe('a value', () => {
  test.each([
    [{ type: 'text' }, ' as "typed" ', ' as "typed" '],
    [{ type: 'text' }, 12, '12'],
    [{ type: 'number' }, ' 010.50', '10.50'],
    [{ type: 'boolean' }, 'Yes', 'true'],
    [{ type: 'boolean' }, 0, 'false'],
    [{ type: 'choice', choices: ['Small', 'large'] }, 'small', 'Small'],
    [{ type: 'port' }, '08080', '8080'],
    [{ type: 'email' }, " O'Neil@Bücher.Example ", "O'Neil@xn--bcher-kva.example"],
    [{ type: 'url' }, 'HTTP://ollama:11434', 'http://ollama:11434'],
    [{ type: 'path' }, '/srv//my media/./', '/srv/my media'],
  ])('of %j given as %j is %j', (fields, given, value) =>
    expect(normaliseValue(setting(fields), given)).toBe(value),
  );

  test.each([
    [{ type: 'text' }, 'a\nb', 'control characters'],
    [{ type: 'text' }, 'a\u2028b', 'control characters'],
    [{ type: 'text', max: 2 }, '😀😀😀', 'at most 2'],
    [{ type: 'text', pattern: '[a-z]+' }, 'abc1', 'must match'],
    [{ type: 'text', pattern: '(a+)+' }, `${'a'.repeat(5000)}!`, 'must match'],
    [{ type: 'text' }, 'é'.repeat(9000), 'over the limit'],
    [{ type: 'number' }, '1,5', 'a number'],
    [{ type: 'number', min: 2 }, 1, 'at least 2'],
    [{ type: 'boolean' }, 'maybe', 'true or false'],
    [{ type: 'port' }, 65_536, 'a port'],
    [{ type: 'port' }, '80;', 'a port'],
    [{ type: 'email' }, 'a@example.com,b@example.com', 'one email address'],
    [{ type: 'email' }, '-x@example.com', 'one email address'],
    [{ type: 'url' }, 'file:///srv', 'begins with https'],
    [{ type: 'url' }, 'https://ada:hunter2@example.com', 'a login'],
    [{ type: 'path' }, '/srv/../etc', 'absolute path'],
    [{ type: 'path' }, '/srv:/etc', 'a colon'],
    [{ type: 'password' }, 'abc\r\n', 'at least 4'],
    [{ type: 'password' }, 'abcd\0', 'NUL'],
    [{ type: 'password' }, 'abcd\ud800', 'Unicode'],
    [{ type: 'password' }, 1234.5, 'as text'],
  ])('%# of %j is refused', (fields, given, why) =>
    expect(() => normaliseValue(setting(fields), given)).toThrow(why),
  );

  test('that is a password stays as it is', () => {
    fc.assert(
      fc.property(awkwardText, awkwardText, (before, after) => {
        const password = `${before}word${after}`;
        expect(checkSettings([setting({ type: 'password' })], { it: password }).passwords).toEqual({
          it: password,
        });
      }),
    );
  });
});

describe('the settings of an install', () => {
  const generate = { bytes: 12, encoding: 'base64url' };
  const own = [
    { key: 'title', default: 'Demo' },
    { key: 'debug', type: 'boolean' },
    { key: 'region', default: 'eu', fixed: true },
    { key: 'token', type: 'password', generate, min: 12 },
    { key: 'elsewhere', required: true, methods: ['other'] },
  ];
  const settings = settingsFor({ settings: own });
  const builtIn = { domain: 'a.example', port: '3000', tls: 'letsencrypt', email: '', acmeServer: '' };

  test('need only a domain', () => {
    expect(checkSettings(settings, { domain: 'A.example', port: '' })).toEqual({
      values: { ...builtIn, title: 'Demo', debug: 'false', region: 'eu' },
      passwords: {},
      toGenerate: [expect.objectContaining({ key: 'token' })],
      faults: [],
    });
  });

  test('have all their faults told at once, without any value', () => {
    const { faults } = checkSettings(settings, {
      Titel: 'hunter2',
      tls: 'hunter2',
      token: 'hunter2',
      port: 0,
    });
    expect(faults.map(({ key }) => key)).toEqual(['Titel', 'domain', 'port', 'tls', 'token']);
    expect(describeFaults(faults)).toContain(
      'Titel: There is no such setting. Did you mean title? domain: It is required.',
    );
    expect(describeFaults(faults)).not.toContain('hunter2');
  });

  test('are refused now for what would fail after the install', () => {
    const faultsOf = (given) => checkSettings(settings, given).faults.map(({ key }) => key);
    expect(faultsOf({ domain: 'intranet', port: 443 })).toEqual(['port', 'domain']);
    expect(faultsOf({ domain: 'intranet', tls: 'self-signed' })).toEqual([]);
  });

  test('keep earlier values and passwords, and a fixed one cannot change', () => {
    const earlier = { values: { ...builtIn, title: 'Mine', region: 'us', gone: 'x' }, passwords: ['token'] };
    expect(checkSettings(settings, { debug: true }, earlier)).toEqual({
      values: { ...builtIn, title: 'Mine', debug: 'true', region: 'us' },
      passwords: {},
      toGenerate: [],
      faults: [],
    });
    expect(checkSettings(settings, { title: '' }, earlier).values.title).toBe('');
    expect(describeFaults(checkSettings(settings, { region: 'eu' }, earlier).faults)).toMatch(
      /^region: It cannot change/,
    );
  });

  test.each([
    [{ steps: ['install'] }, ['port']],
    [{ steps: ['install', 'site', 'reload'] }, ['domain', 'port', 'tls']],
    [{ type: 'kubernetes', workloads: { app: { image: 'x' } } }, ['namespace']],
    [{ type: 'kubernetes', workloads: { app: { env: { URL: '{{url}}' } } } }, ['domain', 'namespace']],
  ])('of the method %j are %j', (method, keys) =>
    expect(settingsFor({}, method).map(({ key }) => key)).toEqual(keys),
  );

  test("generate passwords that differ, and meet the setting's pattern", () => {
    const rule = setting({ type: 'password', generate, pattern: '.*[0-9].*' });
    const passwords = new Set(Array.from({ length: 300 }, () => generatePassword(rule)));
    expect([...passwords].filter((it) => /^\w[\w-]{15}$/.test(it) && /\d/.test(it))).toHaveLength(300);
  });
});
