import { once } from 'node:events';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RuntimeError } from '../../../shared/containers/errors.ts';
import { localHost } from '../../hosts/local-host.ts';
import { Shell } from '../engine/shell.ts';
import { boundedLook } from './bounded-look.ts';
import { detect } from './detect.ts';

const shell = new Shell(localHost, dirname(import.meta.filename), new AbortController().signal);
const look = (script, env) => shell.look(script, env);
const runtime = () => Promise.reject(new RuntimeError('NO_RUNTIME', 'it has none'));

test('a value is only ever a name', async () => {
  const findings = await detect(
    [
      { type: 'command', value: 'sh', version: 'echo "tool v2.10.1-rc1, built 1.2"' },
      { type: 'command', value: 'sh', version: 'echo 1.0; false' },
      { type: 'command', value: 'x; echo y', version: 'echo 1.0' },
      { type: 'file', value: '~/detect.ts' },
      { type: 'file', value: '/*' },
      { type: 'port', value: 'http' },
      { type: 'container', value: 'app' },
    ],
    { look, runtime },
  );
  expect(findings.map(({ found, version }) => [found, version])).toEqual([
    [true, '2.10.1-rc1'],
    [true, null],
    [false, null],
    [true, null],
    [false, null],
    [false, null],
    [false, null],
  ]);
});

test.runIf(process.platform === 'linux')(
  'a port is found with its holder, and not once it is closed',
  async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const checks = [{ type: 'port', value: server.address().port }];
    expect((await detect(checks, { look, runtime }))[0].details).toContain(`(pid ${process.pid}`);
    await once(server.close(), 'close');
    expect((await detect(checks, { look, runtime }))[0].found).toBe(false);
  },
);

test('a server that does not answer gives findings that say so', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const findings = detect([{ type: 'file', value: '/mnt/stuck' }], {
    look: () => new Promise(() => {}),
    runtime,
  });
  await vi.runAllTimersAsync();
  expect(await findings).toMatchObject([{ found: false, details: 'it could not be told within 10 s' }]);
});

test('a script that prints without end is cut off, at the start of a line', async () => {
  const { timedOut, output } = await boundedLook(look, 'while :; do echo 0123456789; done', 1);
  expect(timedOut).toBe(true);
  expect(output).toMatch(/^(0123456789\n){100,800}0123456789$/);
});
