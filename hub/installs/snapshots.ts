/** A change keeps its template, so that it can be retried or undone whatever becomes of the catalogue. */
import { createHash } from 'node:crypto';
import { canonicalJson } from '../../shared/canonical-json.ts';
import type { Recipe } from '../../shared/catalog/recipe.ts';
import { settingsOf } from '../../shared/catalog/settings.ts';
import type { Method, Setting, Template } from '../../shared/catalog/template.ts';
import { prepared } from '../db/prepared.ts';
import type { Db } from '../db/schema.ts';

export interface Snapshot extends Pick<Recipe, 'template' | 'method'> {
  hash: string;
  fields: Setting[];
}

const selectSnapshot = prepared((db, { project, hash }: { project: string; hash: string }) =>
  db
    .selectFrom('installSnapshots')
    .select('definition')
    .where('project', '=', project)
    .where('hash', '=', hash),
);

/** The other methods are left out, so a change to one of them is no upgrade. */
export function snapshotOf({ methods: _, ...template }: Template, method: Method): Snapshot {
  const hash = createHash('sha256').update(canonicalJson({ template, method })).digest('hex');
  return { template, method, hash, fields: settingsOf(template, method) };
}

/** For one piece of work, in which thousands of installs may share a few. */
export class Snapshots {
  private readonly known = new Map<string, Snapshot>();
  private readonly saved = new Set<string>();

  constructor(private readonly db: Db) {}

  async get(project: string, hash: string): Promise<Snapshot> {
    const known = this.known.get(hash);
    if (known) return known;
    const [row] = await selectSnapshot(this.db, { project, hash });
    if (!row) throw new Error(`the template ${hash} of an install is missing`);
    const { template, method } = JSON.parse(row.definition) as Snapshot;
    const snapshot = { template, method, hash, fields: settingsOf(template, method) };
    this.known.set(hash, snapshot);
    return snapshot;
  }

  async save(project: string, { hash, template, method }: Snapshot): Promise<void> {
    if (this.saved.has(`${project} ${hash}`)) return;
    this.saved.add(`${project} ${hash}`);
    await this.db
      .insertInto('installSnapshots')
      .values({ project, hash, definition: JSON.stringify({ template, method }) })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }

  async deleteUnused(project: string): Promise<void> {
    await this.db
      .deleteFrom('installSnapshots')
      .where('project', '=', project)
      .where(({ not, exists, selectFrom }) =>
        not(exists(selectFrom('installChanges').select('id').whereRef('snapshot', '=', 'hash'))),
      )
      .execute();
  }
}
