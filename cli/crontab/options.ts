import type { ClientFlags } from '../client/connection.ts';
import type { Surveys } from './survey.ts';
import type { ImportedLine } from './to-jobs.ts';

export interface ImportFlags extends ClientFlags {
  on?: string;
  project?: string;
  dryRun?: boolean;
  tz?: string;
  user?: string;
  system?: boolean;
  only?: string;
  all?: boolean;
  cutOver?: boolean;
  root?: string;
}

/** What was found, in a file or on the servers. */
export interface Reading {
  servers: Surveys;
  lines: ImportedLine[];
}
