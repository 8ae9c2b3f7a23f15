import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Agent, Fleet } from './fleet.ts';

/**
 * An agent whose user has the fleet's folder as their home. A terminal is a login shell, which would
 * otherwise run the profile of whoever runs the tests, and write to their history.
 */
export function addAgentWithScratchHome(fleet: Fleet, name: string, env = {}): Promise<Agent> {
  const preload = join(fleet.dir, 'scratch-home.cjs');
  writeFileSync(
    preload,
    `const os = require('node:os');
    const user = { ...os.userInfo(), homedir: ${JSON.stringify(fleet.dir)} };
    os.userInfo = () => user;`,
  );
  return fleet.addAgent(name, { env: { ...env, NODE_OPTIONS: `--require ${preload}` } });
}
