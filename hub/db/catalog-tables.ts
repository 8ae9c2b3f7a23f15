import type { Selectable } from 'kysely';
import type { Flag, Json, Time } from './columns.ts';

/** A project's own. The shipped ones have no rows. */
interface AppTemplatesTable {
  project: string;
  id: string;
  /** The file. */
  text: string;
  /** What was read from it, so that a later release's stricter checks do not lose it. */
  definition: Json;
  byHubAdmin: Flag;
  updatedBy: string;
  updatedAt: Time;
}

export interface CatalogTables {
  appTemplates: AppTemplatesTable;
}

export type AppTemplateRow = Selectable<AppTemplatesTable>;
