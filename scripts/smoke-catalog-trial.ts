import type { ProjectFlags } from '../cli/client/actions.ts';
import { type HubClient, path } from '../cli/client/hub-client.ts';
import type { CatalogDetails, Detection } from '../shared/api/catalog.ts';
import type { Install } from '../shared/api/installs.ts';
import { CATALOG_LIMITS } from '../shared/catalog/limits.ts';
import { errorMessage } from '../shared/errors.ts';
import { SECOND } from '../shared/units.ts';

const WAIT_SECONDS = 20;

export interface SmokeFlags extends ProjectFlags {
  on: string;
  method?: string;
  domain: string;
  tls: string;
  port: number;
  installMissing?: boolean;
}

export interface Outcome {
  template: string;
  version: string;
  method: string;
  seconds: number;
  faults: string[];
}

interface Subject {
  template: CatalogDetails;
  method: CatalogDetails['methods'][number];
  name: string;
}

/** One app's way from nothing to installed, and back. An install ends with the template's own health check. */
export class Trial {
  private installId: string | undefined;

  constructor(
    private readonly hub: HubClient,
    private readonly flags: SmokeFlags,
    private readonly subject: Subject,
  ) {}

  async run(): Promise<Outcome> {
    const { template, method } = this.subject;
    const startedAt = performance.now();
    const faults: string[] = [];
    const passes = (stage: string, work: Promise<unknown>): Promise<boolean> =>
      work.then(
        () => true,
        (error) => !faults.push(`${stage}: ${errorMessage(error)}`),
      );
    if (await passes('install', this.install())) {
      await passes('detection', this.detect());
      await passes('second install', this.install());
    }
    await passes('uninstall', this.uninstall());
    const seconds = Math.round((performance.now() - startedAt) / SECOND);
    return { template: template.id, version: template.version, method: method.id, seconds, faults };
  }

  private async install(): Promise<void> {
    const { template, method, name } = this.subject;
    const { on, domain, tls, port, installMissing, project } = this.flags;
    const offered = Object.entries({ domain: `${name}.${domain}`, tls, port });
    const settings = Object.fromEntries(
      offered.filter(([key]) => method.settings.some((it) => it.key === key)),
    );
    const { installs } = await this.hub.call<{ installs: [Install] }>('/installs', {
      method: 'POST',
      query: { project },
      body: { template: template.id, method: method.id, on, name, settings, installMissing },
    });
    this.installId = installs[0].id;
    await this.completion(this.installId);
  }

  private async detect(): Promise<void> {
    const { template, method } = this.subject;
    if (method.type === 'kubernetes') return;
    const { found, findings } = await this.hub.call<Detection>(path`/catalog/${template.id}/detection`, {
      query: { project: this.flags.project, server: this.flags.on },
      patienceMs: 2 * CATALOG_LIMITS.detectMs,
    });
    if (findings.length > 0 && !found) throw new Error("None of the template's checks finds it.");
  }

  /** Also after an install that was rolled back, which leaves its volumes and passwords. */
  private async uninstall(): Promise<void> {
    if (this.installId === undefined) return;
    const { can, state } = await this.settled(this.installId);
    if (state === 'removed' && !can.includes('uninstall')) return;
    await this.hub.call(path`/installs/${this.installId}`, { method: 'DELETE', query: { volumes: true } });
    await this.completion(this.installId);
  }

  private async completion(id: string): Promise<void> {
    const { status, reason, runId } = (await this.settled(id)).last;
    if (status !== 'completed') throw new Error(`${reason ?? status} (see: drover logs ${runId})`);
  }

  /** The task's own timeout bounds this. */
  private async settled(id: string): Promise<Install> {
    const call = { query: { wait: WAIT_SECONDS }, patienceMs: 2 * WAIT_SECONDS * SECOND };
    for (;;) {
      const install = await this.hub.call<Install>(path`/installs/${id}`, call);
      if (install.state !== 'working') return install;
    }
  }
}
