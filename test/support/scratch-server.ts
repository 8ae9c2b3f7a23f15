import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test as base } from 'vitest';
import type { Host } from '../../agent/hosts/host.ts';
import { localHost } from '../../agent/hosts/local-host.ts';
import type { RuntimeSettings } from '../../shared/containers/kinds.ts';
import { shellQuote } from '../../shared/shell-quote.ts';
import { Provisioner } from './provision.ts';

/** This machine as a server whose apps are in a scratch folder, and whose commands a test can replace. */
export class ScratchServer {
  readonly dir = mkdtempSync(join(tmpdir(), 'drover-apps-'));
  readonly appsDir = join(this.dir, 'apps');
  private readonly commands = join(this.dir, 'commands');

  readonly host: Host = {
    ...localHost,
    spawn: (script, signal) => localHost.spawn(`PATH=${shellQuote(this.commands)}:$PATH; ${script}`, signal),
  };
  readonly apps = this.with({});

  with(runtimes: RuntimeSettings): Provisioner {
    return new Provisioner(this.host, { appsDir: this.appsDir, runtimes });
  }

  addCommand(name: string, script: string): void {
    mkdirSync(this.commands, { recursive: true });
    writeFileSync(join(this.commands, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }

  /** All that is in the apps' folder, but for their lock. */
  leftOver(): string[] {
    const paths = readdirSync(this.appsDir, { recursive: true, encoding: 'utf8' });
    return paths.filter((path) => !path.startsWith('.lock')).sort();
  }
}

export const test = base.extend<{ server: ScratchServer }>({
  // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's needs from this pattern
  server: async ({}, use) => {
    const server = new ScratchServer();
    await use(server);
    rmSync(server.dir, { recursive: true });
  },
});
