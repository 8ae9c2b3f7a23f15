import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Agent, Fleet } from './fleet.ts';

/** In percent. */
export interface Usage {
  cpu: number;
  memory: number;
  disk: number;
}

/** A real agent that reads this usage in place of the test machine's, whose disk may well be nearly full. */
export function addAgentUsing(
  fleet: Fleet,
  name: string,
  { cpu, memory, disk }: Usage,
  labels?: Record<string, string>,
): Promise<Agent> {
  const preload = join(fleet.dir, `${name}-usage.cjs`);
  writeFileSync(
    preload,
    `let ticks = 0;
    const times = () => ({ user: ${cpu} * ticks, idle: ${100 - cpu} * ticks, nice: 0, sys: 0, irq: 0 });
    Object.assign(require('node:os'), {
      cpus: () => (ticks++, Array(4).fill({ times: times() })),
      totalmem: () => 2 ** 34,
      freemem: () => 2 ** 34 * ${1 - memory / 100},
      loadavg: () => [${cpu / 25}],
      hostname: () => '${name}',
    });
    const fs = require('node:fs');
    const { statfsSync } = fs;
    const root = { bsize: 2 ** 31, blocks: 100, bfree: ${100 - disk}, bavail: ${100 - disk} };
    fs.statfsSync = (path, ...rest) => (path === '/' ? root : statfsSync(path, ...rest));`,
  );
  return fleet.addAgent(name, { labels, env: { NODE_OPTIONS: `--require ${preload}` } });
}
