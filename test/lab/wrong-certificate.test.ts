import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { AGENT_BUNDLE } from '../support/fleet.ts';
import { test } from './support/fixtures.ts';
import type { Lab } from './support/lab.ts';

/** Settings with which tools are often told to trust anything. */
const CARELESS = { NODE_TLS_REJECT_UNAUTHORIZED: '0' };

/** Puts a hub with another data folder, and so another authority, at the same address. */
async function replaceHub(lab: Lab, dir: string): Promise<void> {
  await lab.hub.kill('SIGTERM');
  lab.hubDir = dir;
  await lab.startHub();
}

test('the line refuses another hub at the same address', async ({ lab }) => {
  const [server] = await Promise.all([lab.bootServer(), lab.startHub()]);
  const line = await lab.joinLine();
  const trueHub = lab.hubDir;
  await replaceHub(lab, join(lab.dir, 'other-hub'));

  const pasted = await server.attempt(line);

  expect(pasted.code).not.toBe(0);
  expect(pasted.stderr).toMatch(/certificate|signature/);
  expect(await server.sh('find /etc/systemd /var/lib -name "drover*"')).toBe('');

  await replaceHub(lab, trueHub);
  expect((await server.attempt(line)).code).toBe(0);
});

test('registration refuses another hub at the same address', async ({ lab }) => {
  await lab.startHub();
  const { prefix } = await lab.network.addHost();
  const { token, hubUrl } = await lab.joinToken();
  await replaceHub(lab, join(lab.dir, 'other-hub'));
  const data = join(lab.dir, 'agent');

  const flags = ['--hub', hubUrl, '--token', token, '--data', data];
  const command = [process.execPath, AGENT_BUNDLE, 'agent', 'register', ...flags];
  const { code, stderr } = await lab.spawn(command, { prefix, env: CARELESS }).finished;

  expect(code).toBe(1);
  expect(stderr).toContain('its certificate is not trusted');
  expect(existsSync(join(data, 'credentials.json'))).toBe(false);
});

test('a registered agent refuses another hub at the same address, and returns to its own', async ({
  lab,
}) => {
  await lab.startHub();
  const { prefix } = await lab.network.addHost();
  const agent = await lab.addAgent('web-1', { prefix, env: CARELESS });
  const trueHub = lab.hubDir;

  await replaceHub(lab, join(lab.dir, 'other-hub'));

  await agent.process.printed(/its certificate is not trusted/);
  expect(agent.process.stderr, 'it never got as far as showing who it is').not.toContain(
    'refused this agent',
  );

  await replaceHub(lab, trueHub);
  expect((await lab.run({ command: 'true' })).status).toBe('completed');
});
