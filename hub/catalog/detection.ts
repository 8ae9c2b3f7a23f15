import type { Detection } from '../../shared/api/catalog.ts';
import { CATALOG_LIMITS } from '../../shared/catalog/limits.ts';
import { fill } from '../../shared/catalog/placeholders.ts';
import { defaultValues } from '../../shared/catalog/settings.ts';
import type { Method } from '../../shared/catalog/template.ts';
import { forbidden } from '../api-error.ts';
import type { Engines } from '../containers/engines.ts';
import type { Db } from '../db/schema.ts';
import { requireServer } from '../fleet/servers.ts';
import type { Origin } from '../runs/commands.ts';
import type { FoundTemplate } from './catalog.ts';

/** Looks for an app on a server, whoever installed it, by the template's checks with its default settings. */
export async function detect(
  { db, engines }: { db: Db; engines: Engines },
  { template, source, byHubAdmin }: FoundTemplate,
  server: string | undefined,
  { caller, project, trail }: Origin,
): Promise<Detection> {
  const place = await engines.place(caller, project, server);
  if (!byHubAdmin && (await requireServer(db, place.id)).adminsOnly)
    throw forbidden(
      `${place.name} serves hub admins only, and none of them wrote ${template.id}. Read it, and add it again to vouch for it.`,
    );
  const values = defaultValues(template, template.methods[0] as Method);
  const checks = template.detect.map((check) => ({ ...check, value: fill(String(check.value), values) }));
  // A read leaves no trace, but this one runs a user's script.
  if (source === 'project' && checks.some(({ version }) => version !== undefined))
    await trail.note({ details: { server: place.name } }).write(db, 'ok');
  const { items } = await engines.call(place, 'apps.detect', { project, checks }, CATALOG_LIMITS.detectMs);
  const found = items.filter((finding) => finding.found);
  return {
    server: place.name,
    // Any program may be listening on a port.
    found: found.some(({ type }) => type !== 'port' || checks.every((check) => check.type === 'port')),
    version: found.find(({ version }) => version !== null)?.version ?? null,
    findings: items,
  };
}
