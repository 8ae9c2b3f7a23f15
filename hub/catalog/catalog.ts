import { type Method, type Template, templateFieldsSchema } from '../../shared/catalog/template.ts';
import { nearest, suggest } from '../../shared/nearest.ts';
import { invalid, notFound } from '../api-error.ts';
import type { AppTemplateRow } from '../db/catalog-tables.ts';
import type { Db } from '../db/schema.ts';
import { ShippedTemplates } from './shipped.ts';

export interface FoundTemplate {
  template: Template;
  text: string;
  source: 'shipped' | 'project';
  /** Otherwise it must not run on a server for admins only. A shipped one counts as an admin's. */
  byHubAdmin: boolean;
}

/** The templates that a project can install: its own, and the shipped ones that those do not hide. */
export class Catalog {
  private readonly shipped = new ShippedTemplates();

  constructor(private readonly db: Db) {}

  /** Within a transaction, pass it as `db`. */
  async find(project: string, id: string, db: Db = this.db): Promise<FoundTemplate | undefined> {
    const row = await rowsOf(db, project).where('id', '=', id).executeTakeFirst();
    return row ? fromRow(row) : this.shipped.find(id);
  }

  async require(project: string, id: string, db: Db = this.db): Promise<FoundTemplate> {
    const found = await this.find(project, id, db);
    if (found) return found;
    const close = nearest(id, await this.ids(project, db));
    const hint = close === undefined ? 'List them with: drover catalog' : `Did you mean ${close}?`;
    throw notFound(`The catalogue has no app "${id.slice(0, 200)}". ${hint}`);
  }

  /** In order. */
  async ids(project: string, db: Db = this.db): Promise<string[]> {
    const rows = await rowsOf(db, project).clearSelect().select('id').execute();
    return [...new Set([...rows.map(({ id }) => id), ...this.shipped.ids])].sort();
  }

  /** In the order of their ids. */
  async all(project: string, db: Db = this.db): Promise<FoundTemplate[]> {
    const rows = await rowsOf(db, project).execute();
    const shown = this.shipped.ids.filter((id) => !rows.some((row) => row.id === id));
    const found = [...rows.map(fromRow), ...shown.flatMap((id) => this.shipped.find(id) ?? [])];
    return found.sort((a, b) => (a.template.id < b.template.id ? -1 : 1));
  }
}

/** By its id, or else by its type. Without either, the first. */
export function requireMethod({ id, methods }: Template, wanted: string | undefined): Method {
  const method =
    methods.find((it) => wanted === undefined || it.id === wanted) ??
    methods.find(({ type }) => type === wanted);
  if (method) return method;
  const ids = methods.map((it) => it.id);
  throw invalid(`${id} has no method "${wanted}". ${suggest(wanted ?? '', ids)}`);
}

function rowsOf(db: Db, project: string) {
  return db.selectFrom('appTemplates').selectAll().where('project', '=', project);
}

function fromRow({ definition, text, byHubAdmin }: AppTemplateRow): FoundTemplate {
  const template = templateFieldsSchema.parse(JSON.parse(definition));
  return { template, text, source: 'project', byHubAdmin: byHubAdmin === 1 };
}
