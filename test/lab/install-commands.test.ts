// What takes a package manager. test/e2e/install-commands.test.ts has the rest.
import { expect, test } from 'vitest';
import { onTerminal } from '../support/on-terminal.ts';
import { AppServer } from './support/app-server.ts';
import { sharedLab } from './support/fixtures.ts';

const TEMPLATE = {
  ...{ id: 'rules', name: 'Rules', description: 'A test.', category: 'cli-tool', version: '1' },
  methods: [{ id: 'script', type: 'script', requires: ['ufw'], script: 'ufw version' }],
};

let server: AppServer;
const lab = sharedLab(async (self) => {
  await self.startHub();
  server = await AppServer.start(self);
  await Promise.all([server.joinAsAgent('web-1'), server.sh('dpkg --purge ufw')]);
  await self.api('/catalog', { method: 'POST', body: { text: JSON.stringify(TEMPLATE) } });
});

test('a missing package is named with its flag in a script, and offered on a terminal', async () => {
  expect(await lab.drover('install', 'rules', '--on', 'web-1')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/go on: drover installs retry rules --on web-1 --install-missing\n$/),
  });

  for (const [answer, code] of [
    ['\r', 1],
    ['y\r', 0],
  ]) {
    expect((await server.attempt('command -v ufw')).code).not.toBe(0);
    const cli = onTerminal(lab, 'install', 'rules', '--on', 'web-1');
    await cli.printed(/web-1 +ufw +ufw .*Install these packages first\?/s);
    cli.child.stdin.write(answer);
    expect((await cli.finished).code).toBe(code);
  }
  await server.sh('command -v ufw');
});
