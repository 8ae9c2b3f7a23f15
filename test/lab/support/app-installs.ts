import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import type { Install } from '../../../shared/api/installs.ts';
import { until } from '../../support/until.ts';
import { type AppServer, WEB_APP } from './app-server.ts';
import type { Lab } from './lab.ts';
import type { Snapshot } from './server-snapshot.ts';
import { succeeded } from './system.ts';

/** What has changed, apart from the journals of apps and of SSH tasks, and from what is to be `kept`. */
export async function tracesSince(server: AppServer, before: Snapshot, kept?: RegExp): Promise<string[]> {
  const journal = /^. files (\/opt\/drover-apps($|\/\.journal)|\/root\/\.drover\/ssh\/)/;
  return (await server.changesSince(before)).filter((line) => !journal.test(line) && !kept?.test(line));
}

export interface WebTemplate {
  id: string;
  /** A tag of `WEB_APP`. */
  version?: string;
  /** More fields for the template, its proxy and its method. */
  fields?: object;
  proxy?: object;
  method?: object;
}

/** Adds a template of `WEB_APP` as a user does: a file, and `drover catalog add`. */
export async function addWebTemplate(lab: Lab, options: WebTemplate): Promise<void> {
  const { id, version = '1', fields, proxy, method } = options;
  const web = {
    image: `${WEB_APP.image}:{{version}}`,
    // With no address, which Docker would take for all of them.
    ports: [`{{port}}:${WEB_APP.port}`],
    volumes: [`data:${WEB_APP.volume}`],
    environment: { URL: '{{url}}', GREETING: '{{greeting}}', PASSWORD: '{{password}}', KEY: '{{key}}' },
  };
  const generate = { bytes: 24, encoding: 'hex' };
  const template = {
    id,
    name: `The ${id} app`,
    description: 'Keeps one value.',
    category: 'service',
    version,
    settings: [
      { key: 'greeting', default: 'hello' },
      { key: 'password', type: 'password', generate },
      { key: 'key', type: 'password', generate, reveal: true },
    ],
    detect: [{ type: 'container', value: 'lab/web' }],
    proxy: { port: 3000, websocket: true, ...proxy },
    health: { path: WEB_APP.health, within: version === 'unhealthy' ? '1s' : '60s' },
    methods: [
      { id: 'compose', type: 'compose', compose: { services: { web }, volumes: { data: {} } }, ...method },
    ],
    ...fields,
  };
  const path = join(lab.dir, `${id}.yaml`);
  writeFileSync(path, stringify(template, { aliasDuplicateObjects: false }));
  await succeeded(lab.drover('catalog', 'add', path));
}

/** The flags for these settings. */
export function set(settings: Record<string, string | number>): string[] {
  return Object.entries(settings).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
}

export async function installsNamed(lab: Lab, name: string): Promise<Install[]> {
  return (await lab.api<{ items: Install[] }>('/installs', { query: { name, state: 'all' } })).items;
}

/** The one install of that name, once nothing more is being done to it. */
export function settled(lab: Lab, name: string): Promise<Install> {
  return until(async () => {
    const [install] = await installsNamed(lab, name);
    return install?.state !== 'working' && install;
  }, 240_000);
}
