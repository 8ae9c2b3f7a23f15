import { join } from 'node:path';
import type { Install, InstallsStarted } from '../../../shared/api/installs.ts';
import type { Fleet } from '../../support/fleet.ts';
import { until } from '../../support/until.ts';
import type { Site } from './site.ts';

/** A hub whose servers are web-1 and web-2, each with its apps in the scratch folder. */
export async function startAppHub(site: Site): Promise<void> {
  await site.startHub(['--no-agent']);
  await Promise.all(
    ['web-1', 'web-2'].map((name) =>
      site.fleet.addAgent(name, {
        labels: { role: 'web' },
        env: { DROVER_APPS_DIR: appsFolder(site.fleet, name) },
      }),
    ),
  );
}

export function appsFolder(fleet: Fleet, server: string): string {
  return join(fleet.dir, `apps-${server}`);
}

/** A template whose one method is a script, which runs in the app's own folder. */
export function scriptTemplate(id: string, method: object, more: object = {}): object {
  return {
    id,
    name: id,
    description: 'Writes a file.',
    category: 'development',
    version: '1.0',
    methods: [{ id: 'script', type: 'script', ...method }],
    ...more,
  };
}

export function addTemplate(fleet: Fleet, template: object, project?: string): Promise<unknown> {
  const text = JSON.stringify(template, null, 2);
  return fleet.api('/catalog', { method: 'POST', query: { project }, body: { text } });
}

/** On one server. Resolves when it has ended. */
export async function install(fleet: Fleet, body: object): Promise<Install> {
  const { installs } = await fleet.api<InstallsStarted>('/installs', { method: 'POST', body });
  return until(async () => {
    const now = await fleet.api<Install>(`/installs/${installs[0]?.id}`);
    return now.state !== 'working' && now;
  });
}
