import { cpSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { HubClient } from '../../../cli/client/hub-client.ts';
import type { Process } from '../../support/process.ts';
import { Tab } from '../../support/tab.ts';
import { launchChromium } from './chromium.ts';
import { HUB_PORT, type Lab } from './lab.ts';
import type { Host } from './network.ts';
import { Nginx, type Site } from './nginx.ts';

/** How nginx passes requests on. Without it, the browser talks to the hub itself. */
export type Forwarding = Pick<Site, 'passesPath' | 'headers'> | undefined;

export type Terminal = (...args: string[]) => Process;

/** All the tests sign in from one address. */
const MANY_SIGN_INS = ['--sign-in-limit', '1000'];

/** A hub over TLS, and a person on another host who has a browser. */
export class SignInSite {
  private browser!: Browser;
  private hubs = 0;

  private constructor(
    private readonly lab: Lab,
    private readonly proxy: Forwarding,
    readonly nginx: Nginx,
    readonly browserHost: Host,
  ) {}

  static async start(lab: Lab, proxy: Forwarding): Promise<SignInSite> {
    const nginx = await Nginx.start(await lab.bootServer(lab.hubHost), { tls: true, path: '/ops', ...proxy });
    const site = new SignInSite(lab, proxy, nginx, await lab.network.addHost());
    await site.startHub();
    await lab.hub.kill('SIGTERM');
    const authorities = new Set([nginx.address.ca ?? [], lab.client.address.ca ?? []].flat());
    site.browser = await launchChromium(site.browserHost, join(lab.dir, 'browser'), [...authorities]);
    return site;
  }

  /** Replaces the hub with one that nobody has used. It is a copy of the first, whose authority the browser trusts. */
  async startNewHub(): Promise<void> {
    const { lab } = this;
    await lab.hub.kill('SIGTERM');
    lab.hubDir = join(lab.dir, `hub-${++this.hubs}`);
    cpSync(join(lab.dir, 'hub'), lab.hubDir, { recursive: true });
    await this.startHub();
  }

  /** The link that the hub has printed. */
  async setupLink(): Promise<string> {
    return (await this.lab.hub.printed(/https:\S+\/setup#\S+(?=\n)/))[0];
  }

  newTab(): Promise<Tab> {
    return Tab.open(this.browser);
  }

  /** The `drover` command of someone who has a new home, and no access to the hub's folder. */
  newTerminal(host: Host): Terminal {
    const env = { HOME: mkdtempSync(join(this.lab.dir, 'home-')), DROVER_DATA: undefined };
    return (...args) => this.lab.spawnCli(args, { prefix: host.prefix, env });
  }

  /** A file with the authority that the hub's clients must trust. */
  get caFile(): string {
    return join(this.lab.dir, 'ca.pem');
  }

  close(): Promise<void> {
    return this.browser.close();
  }

  private async startHub(): Promise<void> {
    const { lab, nginx } = this;
    if (this.proxy) {
      writeFileSync(this.caFile, nginx.address.ca ?? '');
      const behindProxy = ['--public-url', nginx.address.url, '--trust-proxy', '127.0.0.1'];
      const onLoopback = ['--listen', `127.0.0.1:${HUB_PORT}`, '--tls-ca', this.caFile];
      await lab.startHub([...onLoopback, ...behindProxy, ...MANY_SIGN_INS]);
      lab.client = new HubClient(nginx.address, lab.token);
    } else {
      await lab.startHub(MANY_SIGN_INS);
      writeFileSync(this.caFile, lab.client.address.ca ?? '');
    }
  }
}
