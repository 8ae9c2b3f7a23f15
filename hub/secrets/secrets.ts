import { EventEmitter } from 'node:events';
import { sql } from 'kysely';
import type { Page } from '../../shared/api/fields.ts';
import type { Secret, SecretQuery, SecretRequest, SecretScope } from '../../shared/api/secrets.ts';
import { ApiError, forbidden, invalid, notFound } from '../api-error.ts';
import { flag } from '../db/columns.ts';
import type { Db, SecretRow } from '../db/schema.ts';
import { contextOf } from '../db/sealed-columns.ts';
import type { SecretBox } from '../db/secret-box.ts';
import { isoTime, toPage } from '../http/paging.ts';
import { type Caller, projectsWith } from '../identity/caller.ts';
import type { OutsideStores } from './outside-stores.ts';
import { problemWith } from './secret-value.ts';

export interface Owner {
  scope: SecretScope;
  /** Empty for the hub. */
  ownerId: string;
  /** What people call it. */
  owner: string | null;
}

/** Secrets as people manage them. Nothing here ever gives a value back. */
export class Secrets extends EventEmitter<{ changed: [secret: Secret] }> {
  constructor(
    private readonly db: Db,
    private readonly box: SecretBox,
    private readonly stores: OutsideStores,
  ) {
    super();
  }

  /** The caller's own, and those that the caller's runs could get. A hub admin sees all but other users'. */
  async list(caller: Caller, { scope, project, cursor, limit }: SecretQuery): Promise<Page<Secret>> {
    const allowed = projectsWith(caller, 'read:secrets');
    const projects = (await this.db.selectFrom('projects').select('name').execute())
      .map(({ name }) => name)
      .filter((name) => (allowed === 'all' || allowed.includes(name)) && (!project || name === project));
    const position = sql<string>`secrets.name || ' ' || scope || ' ' || "ownerId"`;
    const rows = await this.db
      .selectFrom('secrets')
      .leftJoin('servers', (join) => join.on('scope', '=', 'server').onRef('servers.id', '=', 'ownerId'))
      .selectAll('secrets')
      .select(['servers.name as serverName', position.as('position')])
      .where((eb) => {
        const own = eb.and({ scope: 'user', ownerId: caller.userId ?? '' });
        if (caller.isAdmin && !project) return eb.or([own, eb('scope', '!=', 'user')]);
        if (projects.length === 0) return own;
        const providers = eb.selectFrom('serverProjects').select('serverId').where('project', 'in', projects);
        const isOpen = caller.isAdmin ? [] : [eb('adminsOnly', '=', 0)];
        return eb.or([
          own,
          eb('scope', '=', 'hub'),
          eb.and([eb('scope', '=', 'project'), eb('ownerId', 'in', projects)]),
          eb.and([eb('servers.id', 'in', providers), ...isOpen]),
        ]);
      })
      .$if(scope !== undefined, (query) => query.where('scope', '=', scope as SecretScope))
      .where(position, '>', cursor ?? '')
      .orderBy(position)
      .limit(limit + 1)
      .execute();
    const ownerOf = (row: (typeof rows)[number]): string | null =>
      ({ hub: null, project: row.ownerId, server: row.serverName, user: caller.username ?? null })[row.scope];
    return toPage(
      rows,
      limit,
      (row) => row.position,
      (row) => present(row, ownerOf(row)),
    );
  }

  async set(
    { scope, ownerId, owner }: Owner,
    name: string,
    request: SecretRequest,
    caller: Caller,
  ): Promise<Secret> {
    const { reference = null, delivery } = request;
    const key = { scope, ownerId, name };
    if (reference) this.checkReference(reference, caller);
    const bytes =
      request.base64 === undefined ? Buffer.from(request.value ?? '') : Buffer.from(request.base64, 'base64');
    const problem = reference ? undefined : problemWith(bytes, delivery === 'file');
    if (problem) throw invalid(`${name} was not saved: ${problem}.`);
    const content = {
      value: reference ? null : this.box.seal(bytes.toString('base64'), contextOf('secrets', key)),
      reference,
      asFile: flag(delivery === 'file'),
      // One that an SSH server names may have been deleted, and is now made anew.
      ...(scope === 'hub' && (await isNamedForSsh(this.db, name)) && { forSsh: flag(true) }),
      appServerId: null,
      updatedBy: caller.name,
      updatedAt: Date.now(),
    };
    const row = await this.db
      .insertInto('secrets')
      .values({ ...key, ...content })
      .onConflict((conflict) =>
        conflict
          .columns(['name', 'scope', 'ownerId'])
          .doUpdateSet(content)
          .where('secrets.installId', 'is', null),
      )
      .returningAll()
      .executeTakeFirst();
    if (!row) throw heldByApp(name);
    return this.announced(present(row, owner));
  }

  async delete({ scope, ownerId, owner }: Owner, name: string): Promise<Secret> {
    const row = await this.db
      .deleteFrom('secrets')
      .where((eb) => eb.and({ scope, ownerId, name }))
      .where('installId', 'is', null)
      .returningAll()
      .executeTakeFirst();
    const held = this.db
      .selectFrom('secrets')
      .select('name')
      .where((eb) => eb.and({ scope, ownerId, name }));
    if (!row && (await held.executeTakeFirst())) throw heldByApp(name);
    if (!row)
      throw notFound(
        `${owner ? `The ${scope} ${owner}` : 'The hub'} has no secret ${name}. List them with: drover secrets`,
      );
    return this.announced(present(row, owner));
  }

  private announced(secret: Secret): Secret {
    this.emit('changed', secret);
    return secret;
  }

  /** The hub fetches with its own credentials, so whoever writes a reference can read all that those can. */
  private checkReference(reference: string, caller: Caller): void {
    if (!caller.isAdmin) throw forbidden('Only a hub admin can point a secret at an outside store.');
    const missing = this.stores.missingSetting(reference);
    if (missing) throw new ApiError(409, 'STORE_NOT_CONFIGURED', `Start the hub with ${missing} first.`);
  }
}

function heldByApp(name: string): ApiError {
  const advice = 'Change it with "drover installs reconfigure". It goes with "drover uninstall --volumes".';
  return new ApiError(
    409,
    'SECRET_IN_USE',
    `${name} is a password of an app, whose data may depend on it. ${advice}`,
  );
}

async function isNamedForSsh(db: Db, name: string): Promise<boolean> {
  const users = db
    .selectFrom('sshServers')
    .select('serverId')
    .where((eb) => eb.or({ keySecret: name, passphraseSecret: name }));
  return (await users.executeTakeFirst()) !== undefined;
}

function present(
  { name, scope, asFile, reference, forSsh, installId, updatedBy, updatedAt }: SecretRow,
  owner: string | null,
): Secret {
  return {
    name,
    scope,
    owner,
    delivery: asFile ? 'file' : 'variable',
    reference,
    ...(forSsh === 1 && { forSsh: true }),
    ...(installId !== null && { installId }),
    updatedBy,
    updatedAt: isoTime(updatedAt),
  };
}
