import type { Right } from '../../shared/rights.ts';

/** A right, and where the request says which project it is needed in. */
export interface ProjectAccess {
  right: Right;
  /** `run` is the project of the run in the path. `each` is a list, which shows the projects where the caller has it. */
  in: 'path' | 'query' | 'body' | 'run' | 'each';
  /** If the query names no project, it is that of the row of this table which the path names. */
  orOf?: 'installs' | 'installActions';
  /** Needed in place of `right` for anything but a saved job, as it was saved. */
  adHoc?: Right;
  /** With `dryRun` in its body, it changes nothing, so a test key may call it. */
  plans?: true;
}

/** Who may call a route. */
export type Access =
  | 'public'
  /** The holder of a join token that can still be used. */
  | 'join'
  /** A running task, by its own token. */
  | 'task'
  /** Any user, API key or the admin token. */
  | 'caller'
  /** A user who is signed in, or the admin token. A key must not be able to outlive itself by making others. */
  | 'person'
  /** A hub admin. */
  | 'hub'
  | ProjectAccess;

export interface AuditPolicy {
  /** The fields of the body to record. No others are, so a secret cannot get there by mistake. */
  fields?: string[];
  /** The handler writes the entry itself when it succeeds, in the change's own transaction, or decides against one. */
  byHandler?: true;
}

/** All that the gate knows of a route. */
export interface Policy {
  /** As Hono writes it. */
  path: string;
  access: Access;
  /** Its name in the audit log. */
  action: string;
  audit: AuditPolicy;
  /** It checks something that could be guessed, so an address may call it only a few times a minute. */
  strict: boolean;
  /** In place of the usual limit. */
  bodyBytes: number | undefined;
}
