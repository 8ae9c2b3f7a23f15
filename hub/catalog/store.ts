/** The only writes to the table of templates. An install keeps its own copy, so neither changes one. */
import { createHash } from 'node:crypto';
import { CATALOG_LIMITS } from '../../shared/catalog/limits.ts';
import { readTemplate } from '../../shared/catalog/read-template.ts';
import type { Template } from '../../shared/catalog/template.ts';
import { errorMessage } from '../../shared/errors.ts';
import { ApiError, invalid } from '../api-error.ts';
import { flag } from '../db/columns.ts';
import type { Db } from '../db/schema.ts';
import type { Origin } from '../runs/commands.ts';
import type { Catalog, FoundTemplate } from './catalog.ts';

export async function saveTemplate(
  db: Db,
  text: string,
  { caller, project, trail }: Origin,
): Promise<{ found: FoundTemplate; isNew: boolean }> {
  const template = readOrRefuse(text);
  const { id, version } = template;
  const definition = JSON.stringify(template);
  return db.transaction().execute(async (tx) => {
    const own = tx.selectFrom('appTemplates').where('project', '=', project);
    const before = await own.select(['definition', 'byHubAdmin']).where('id', '=', id).executeTakeFirst();
    if (!before) requireRoom(project, (await own.select('id').execute()).length);
    // A hub admin who saves it vouches for it, until someone else changes what it does.
    const byHubAdmin = caller.isAdmin || (before?.byHubAdmin === 1 && before.definition === definition);
    const values = {
      text,
      definition,
      byHubAdmin: flag(byHubAdmin),
      updatedBy: caller.name,
      updatedAt: Date.now(),
    };
    await tx
      .insertInto('appTemplates')
      .values({ project, id, ...values })
      .onConflict((conflict) => conflict.columns(['project', 'id']).doUpdateSet(values))
      .execute();
    const sha256 = createHash('sha256').update(text).digest('hex');
    await trail.note({ target: id, details: { version, sha256 } }).write(tx, 'ok');
    return { found: { template, text, source: 'project', byHubAdmin }, isNew: !before };
  });
}

/** Resolves to the template as it was. */
export function removeTemplate(
  { db, catalog }: { db: Db; catalog: Catalog },
  id: string,
  { project, trail }: Origin,
): Promise<FoundTemplate> {
  return db.transaction().execute(async (tx) => {
    const found = await catalog.require(project, id, tx);
    if (found.source === 'shipped') {
      const message = `${id} is shipped with Drover, and cannot be removed. A template of your own with that id takes its place.`;
      throw new ApiError(409, 'TEMPLATE_IS_SHIPPED', message);
    }
    await tx
      .deleteFrom('appTemplates')
      .where((eb) => eb.and({ project, id }))
      .execute();
    await trail.write(tx, 'ok');
    return found;
  });
}

function readOrRefuse(text: string): Template {
  try {
    return readTemplate(text, 'The template');
  } catch (error) {
    throw invalid(errorMessage(error));
  }
}

function requireRoom(project: string, count: number): void {
  if (count < CATALOG_LIMITS.templatesPerProject) return;
  const message = `The project ${project} has ${count} templates of apps. Remove some first.`;
  throw new ApiError(409, 'TOO_MANY_TEMPLATES', message);
}
