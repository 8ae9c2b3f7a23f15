import { describe, expect, test } from 'vitest';
import { readTemplate } from './read-template.ts';

const HEAD = 'id: demo\nname: Démo\ndescription: A demo\ncategory: service\nversion: 1.10\n';
const FILE = `${HEAD}methods:
  - id: main
    type: compose
    files:
      - { path: a.json, mode: 0644, json: { version: 2, debug: true } }
    compose:
      services:
        app:
          image: demo:{{version}}
          environment: { MASK: 022, DEBUG: true }
`;

function faultsOf(file): string {
  try {
    readTemplate(file, 'demo.yaml');
    return '';
  } catch (error) {
    return error.message;
  }
}

describe('a file', () => {
  const template = readTemplate(FILE, 'demo.yaml');

  test('has its text read as it is written, and its data as YAML reads them', () => {
    expect(template.version).toBe('1.10');
    expect(template.methods[0]).toMatchObject({
      files: [{ mode: '0644', json: { version: 2, debug: true } }],
      compose: { services: { app: { environment: { MASK: '022', DEBUG: 'true' } } } },
    });
  });

  test.each([
    ['with a byte-order mark and CRLF', `\ufeff${FILE.replaceAll('\n', '\r\n')}`],
    ['as UTF-16', Buffer.from(`\ufeff${FILE}`, 'utf16le')],
    ['as big-endian UTF-16', Buffer.from(`\ufeff${FILE}`, 'utf16le').swap16()],
    ['as JSON with tabs', JSON.stringify(template, null, '\t')],
    ['with anchors', `x-id: &id demo\n${FILE.replace('id: demo', 'id: *id')}`],
  ])('saved %s is the same template', (_, file) => expect(readTemplate(file, 'demo.yaml')).toEqual(template));

  const doubling = Array.from({ length: 12 }, (_, n) => `x-${n + 1}: &a${n + 1} [*a${n}, *a${n}]`).join('\n');
  test.each([
    ['in Latin-1', Buffer.from(FILE, 'latin1'), 'not UTF-8 text: see line 2'],
    ['that is empty', '', 'must hold the fields of one template'],
    ['copied from Markdown', `\`\`\`yaml\n${FILE}\`\`\`\n`, 'Take out the lines with ```'],
    ['of Compose', 'services: {app: {image: x}}', 'This is a Compose file'],
    ['with two templates', `${FILE}---\n${FILE}`, /line 16: A second document[^\n]*file of its own/],
    ['with a field twice', `${FILE}id: other\n`, 'line 16: Map keys must be unique'],
    [
      'with a bare placeholder',
      `${FILE}notes: {{url}}\n`,
      'line 16: Put a value that begins with {{ in quotes',
    ],
    ['that is too long', `${FILE}#${'x'.repeat(300_000)}`, 'over the limit of 256'],
    ['with very many keys', `{${Array.from({ length: 20_000 }, (_, n) => `k${n}: 1`)}}`, 'more than 20000'],
    ['with very many aliases', `x-a: &a 1\nx-b: [${'*a,'.repeat(101)}]`, 'more than 100 aliases'],
    ['whose aliases double', `x-0: &a0 ${'x'.repeat(1000)}\n${doubling}\n${FILE}`, /alias/],
    [
      'whose aliases are long',
      `x-a: &a ${'x'.repeat(9000)}\nx-b: [${'*a,'.repeat(50)}]\n${FILE}`,
      'written out',
    ],
    ['whose alias holds itself', `x-a: &a [*a]\n${FILE}`, 'an alias refers to what it is part of'],
    ['of brackets', '['.repeat(10_000), 'nested more than 32'],
    ['of dashes', '- '.repeat(10_000), 'nested more than 32'],
    ['with bytes', `x-a: !!binary AAAA\n${FILE}`, '!!binary'],
  ])('%s is refused, with the cause', (_, file, cause) => expect(faultsOf(file)).toMatch(cause));

  test('has each fault told with its line, its field and the fix', () => {
    const file = FILE.replace('service\n', 'servise\ntag: [a]\n')
      .replace('id: demo\n', '')
      .replace('0644', 'rw');
    expect(faultsOf(file).split('\n')).toEqual([
      'demo.yaml: id: It is required.',
      'demo.yaml, line 3: category: There is no such choice. Did you mean service?',
      'demo.yaml, line 4: tag: There is no such field. Did you mean tags?',
      'demo.yaml, line 10: methods.0.files.0.mode: Write a mode in quotes, like "644".',
    ]);
  });
});

describe('fields that do not go together', () => {
  const settings = [
    { key: 'title' },
    { key: 'secret', type: 'password' },
    { key: 'size', type: 'number', default: 1 },
    { key: 'folder', type: 'path' },
    { key: 'mirror', type: 'url' },
  ];
  const proxy = { port: 3000 };
  const sha256 = 'a'.repeat(64);
  const script = (fields) => ({ methods: [{ id: 'main', type: 'script', script: 'true', ...fields }] });
  const file = (fields) => script({ files: [{ path: 'a', ...fields }] });
  const service = (...command) => script({ service: { command } });
  const method = (fields) => ({ methods: [{ id: 'main', ...fields }] });
  const compose = (app) =>
    method({ type: 'compose', compose: { services: { app: { image: 'x', ...app } } } });
  const workload = (app) => method({ type: 'kubernetes', workloads: { app: { image: 'x', ...app } } });
  const download = (x64) => method({ type: 'binary', downloads: { x64 }, programs: { x: 'x' } });
  const only = (...own) => ({ settings: own });
  const check = (fields) => {
    const head = { id: 'demo', name: 'Demo', description: 'A demo', category: 'service', version: '1' };
    return faultsOf(JSON.stringify({ ...head, settings, ...script({}), ...fields }));
  };

  test.each([
    [script({ script: `docker ps -f '{{range .Names}}{{.}}{{end}}' "$APP_TITLE"` })],
    [file({ text: 'size {{size}} in {{dir}}' })],
    [file({ text: '{{secret}}' })],
    [file({ path: '{{folder}}/a', yaml: { a: ['{{secret}} {{title}}'] } })],
    [service('app', '--title={{title}}')],
    [method({ ...compose({}).methods[0], files: [{ path: 'a', mode: '644', env: { A: '{{secret}}' } }] })],
    [
      compose({
        environment: ['DB=db://u:{{secret|url}}@db'],
        volumes: ['{{folder}}:/a'],
        command: ['{{title}}'],
      }),
    ],
    [compose({ command: 'echo $$TITLE $HOME' })],
    [method({ ...compose({ user: '$SIZE' }).methods[0], files: [{ path: '.env', env: { SIZE: 1 } }] })],
    [compose({ environment: { command: '{{secret}}' } })],
    [workload({ env: { A: '{{secret}}' }, ports: ['{{size}}:80'] })],
    [download({ url: '{{mirror}}/{{title|url}}.tgz', sha256 })],
    [{ proxy, ...script({ steps: ['install', 'site', 'reload'] }), notes: 'See {{url}}/{{title}}' }],
    [only({ key: 'port', type: 'port' }, { key: 'domain', type: 'domain' })],
  ])('are not %j', (fields) => expect(check(fields)).toBe(''));

  test.each([
    [
      file({ env: { A: '{{titel}}' } }),
      'files.0.env.A: {{titel}} is no setting of the method main. Did you mean title?',
    ],
    [file({ env: { A: '{{ Title }}' } }), 'would stay as it is. Write {{title}}'],
    [file({ env: { A: '{{title|quote}}' } }), 'would stay as it is. Write {{title}}'],
    [file({ json: { '{{title}}': 1 } }), 'nothing is filled here'],
    [
      script({ script: 'echo {{title}}' }),
      'methods.0.script: A script is never filled, so that no value can become code. Write "$APP_TITLE".',
    ],
    [{ health: { command: 'test {{size}}' } }, '"$APP_SIZE"'],
    [file({ text: 'title {{title}}' }), 'title is free text'],
    [file({ text: 'key {{secret}}' }), 'cannot quote the password secret'],
    [file({ env: { A: '{{secret}}' }, mode: '644' }), 'With the mode 644'],
    [file({ path: '{{title}}', text: '' }), 'title is free text'],
    [{ proxy: { ...proxy, directives: 'add_header A {{title}};' } }, 'proxy.directives: title is free text'],
    [{ notes: 'It is {{secret}}' }, 'notes: Others could see the password'],
    [{ notes: 'In {{dir}}' }, 'only the server knows'],
    [service('app', '--key={{secret}}'), 'service.command.1: Others could see the password'],
    [service('sh', '-ec', 'app {{title}}'), 'service.command.2: title is free text'],
    [service('{{title}}'), 'service.command.0: title is free text'],
    [compose({ command: 'app {{title}}' }), 'app.command: title is free text'],
    [compose({ healthcheck: { test: ['CMD-SHELL', 'ask {{title}}'] } }), 'test.1: title is free text'],
    [compose({ labels: { a: '{{secret}}' } }), 'labels.a: Others could see'],
    [compose({ environment: { DB: 'db://u:{{secret}}@db' } }), 'Write {{secret|url}}'],
    [compose({ volumes: ['{{title}}:/a'] }), 'volumes.0: title is free text'],
    [compose({ volumes: ['data:/a'] }), 'Declare data'],
    [
      compose({ environment: { A: `\${SECRET}` } }),
      'A: Compose is given no variable SECRET. Write {{secret}}',
    ],
    [compose({ command: ['$APP_TITLE'] }), 'Write {{title}}'],
    [{ health: { command: 'true', within: 30 } }, 'health.within: Write a time like 90s'],
    [{ proxy, health: { path: 'health' } }, 'health.path: Begin it with a slash'],
    [compose({ depends_on: ['db'] }), 'There is no service db'],
    [compose({ image: undefined }), 'app.image: It is required'],
    [{ proxy, ...compose({ ports: ['3000:80'] }) }, 'nginx would not find the app'],
    [download({ url: 'https://example.com/{{secret|url}}', sha256 }), 'Others could see'],
    [download({ url: 'https://example.com/{{title}}', sha256 }), 'Write {{title|url}}'],
    [download({ url: 'https://example.com/x' }), 'downloads.x64: Nothing is run unchecked'],
    [download({ url: 'example.com/x', sha256 }), 'must begin with https'],
    [method({ type: 'package', packages: { apt: ['a b'] } }), 'Give one name to an item'],
    [method({ type: 'package', packages: { 'apt-get': ['a'] } }), 'apt-get: There is no such field'],
    [file({}), 'exactly one of'],
    [file({ path: '../a', text: '' }), 'cannot contain ".."'],
    [
      script({
        files: [
          { path: 'a', text: '' },
          { path: './a', text: '' },
        ],
      }),
      'files.1.path: An earlier file',
    ],
    [workload({ environment: {} }), 'workloads.app.environment: There is no such field'],
    [workload({ ports: ['http'] }), 'ports.0: Write a port like'],
    [workload({ mounts: ['/srv:/a'] }), 'Use a named volume'],
    [workload({ command: ['{{secret}}'] }), 'Others could see'],
    [script({ steps: ['preflight'] }), 'Add install'],
    [script({ steps: ['install', 'preflight'] }), 'Write: [preflight, install]'],
    [script({ steps: ['install', 'unit'] }), 'The step unit needs "service"'],
    [{ proxy, ...script({ steps: ['install', 'site'] }) }, 'Add reload'],
    [{ proxy, ...script({ steps: ['install', 'certificate'] }) }, 'Add site'],
    [{ health: { path: '/' } }, 'health.path: The app has no port'],
    [{ publicPorts: [{ port: '{{size}}' }] }, 'size must be a setting of the type port'],
    [{ detect: [{ type: 'file', value: '{{folder}}' }] }, 'Detection comes before any install'],
    [{ methods: [...script({}).methods, ...script({}).methods] }, 'methods.1.id: An earlier method'],
    [only({ key: 'url' }), 'Every template has {{url}}'],
    [{ proxy, ...only({ key: 'email' }) }, '"proxy" adds the setting email'],
    [only({ key: 'a' }, { key: 'a' }), 'settings.1.key: An earlier setting'],
    [only({ key: 'a', methods: ['mian'] }), 'Did you mean main?'],
    [only({ key: 'a', type: 'port', default: 70_000 }), 'settings.0.default: It must be a port'],
    [only({ key: 'a', type: 'password', default: 'hunter2' }), 'Use "generate"'],
    [only({ key: 'a', type: 'password', min: 64, generate: { bytes: 12, encoding: 'hex' } }), 'at least 64'],
    [only({ key: 'a', type: 'choice' }), 'The type choice needs them'],
    [only({ key: 'a', pattern: '(?=a)' }), "RE2's syntax"],
  ])('are refused: %j', (fields, fault) => {
    expect(check(fields).split('\n')).toEqual([expect.stringContaining(fault)]);
  });
});
