import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { CHROMIUM_FLAGS, findChromium } from '../../support/browser.ts';
import { until } from '../../support/until.ts';
import type { Host } from './network.ts';
import { system } from './system.ts';

/**
 * Debian's Chromium, which trusts `authorities` as if its user had imported them. It needs a host of its own:
 * it drops its requests whenever a network comes or goes, and in the lab's own namespace they do all the time.
 */
export async function launchChromium(host: Host, home: string, authorities: string[]): Promise<Browser> {
  const store = join(home, '.pki/nssdb');
  mkdirSync(store, { recursive: true });
  await system('certutil', '-d', `sql:${store}`, '-N', '--empty-password');
  for (const [index, authority] of authorities.entries()) {
    const file = join(home, `authority-${index}.pem`);
    writeFileSync(file, authority);
    await system('certutil', '-d', `sql:${store}`, '-A', '-t', 'C,,', '-n', `lab-${index}`, '-i', file);
  }
  const executablePath = join(home, 'chromium');
  writeFileSync(executablePath, `#!/bin/sh\nexec ${host.prefix.join(' ')} '${findChromium()}' "$@"\n`, {
    mode: 0o755,
  });
  await until(() =>
    system('ip', '-n', host.name, 'link', 'show', 'eth0').then((link) => link.includes('state UP')),
  );
  return chromium.launch({
    executablePath,
    args: CHROMIUM_FLAGS,
    env: { PATH: process.env.PATH, HOME: home },
  });
}
