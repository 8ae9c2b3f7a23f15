import type { SecretScope } from '../../shared/api/secrets.ts';
import { errorMessage } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import type { TaskSpec } from '../../shared/link/messages.ts';
import { formatSize } from '../../shared/units.ts';
import { ApiError } from '../api-error.ts';
import type { Db, SecretRow } from '../db/schema.ts';
import { contextOf } from '../db/sealed-columns.ts';
import type { SecretBox } from '../db/secret-box.ts';
import type { SecretSupply, SecretsWanted } from '../runs/ports.ts';
import type { OutsideStores } from './outside-stores.ts';
import { problemWith } from './secret-value.ts';

const PRECEDENCE: SecretScope[] = ['user', 'server', 'project', 'hub'];

/** Gives tasks their secrets, at the moment of dispatch. */
export class Supply implements SecretSupply {
  constructor(
    private readonly db: Db,
    private readonly box: SecretBox,
    private readonly stores: OutsideStores,
  ) {}

  async requireAll(tx: Db, wanted: SecretsWanted, servers: { id: string; name: string }[]): Promise<void> {
    if (wanted.names.length === 0) return;
    const choose = await chooser(tx, wanted);
    for (const name of wanted.names) {
      const lacking = servers.find(({ id }) => !choose(name, id));
      if (!lacking) continue;
      if ((await hubSecret(tx, name))?.forSsh)
        throw new ApiError(
          422,
          'NO_SUCH_SECRET',
          `The secret ${name} is for logging in to SSH servers, so no task gets it.`,
        );
      const message = `There is no secret ${name} for the project ${wanted.project} on ${lacking.name}. Set it with: drover secrets set ${name}`;
      throw new ApiError(422, 'NO_SUCH_SECRET', message);
    }
  }

  async resolve(wanted: SecretsWanted, serverId: string): Promise<TaskSpec['secrets']> {
    if (wanted.names.length + wanted.optional.length === 0) return [];
    const choose = await chooser(this.db, wanted, serverId);
    const names = [...wanted.names, ...wanted.optional.filter((name) => choose(name, serverId))];
    let total = 0;
    const secrets = await Promise.all(
      names.map(async (name) => {
        const row = choose(name, serverId);
        if (!row) throw new Error(`the secret ${name} has been deleted`);
        const value = await this.valueOf(row).catch((error) => {
          throw new Error(`the secret ${name} could not be had: ${errorMessage(error)}`);
        });
        total += value.length;
        const [, other] = Object.entries(wanted.renamed ?? {}).find(([own]) => own === name) ?? [];
        return { name: other ?? name, base64: value.toString('base64'), asFile: !other && row.asFile === 1 };
      }),
    );
    if (total > LIMITS.secretBytesPerTask)
      throw new Error(`its secrets are over ${formatSize(LIMITS.secretBytesPerTask)}`);
    return secrets;
  }

  async valueOf(row: SecretRow): Promise<Buffer> {
    if (!row.reference)
      return Buffer.from(this.box.open(row.value ?? '', contextOf('secrets', row)), 'base64');
    const value = await this.stores.fetch(row.reference);
    const problem = problemWith(value, row.asFile === 1);
    if (problem) throw new Error(problem);
    return value;
  }
}

export function hubSecret(db: Db, name: string): Promise<SecretRow | undefined> {
  return db
    .selectFrom('secrets')
    .selectAll()
    .where((eb) => eb.and({ scope: 'hub', ownerId: '', name }))
    .executeTakeFirst();
}

/** Without `onlyServer`, it can answer for any server. */
async function chooser(
  db: Db,
  { names, optional, project, userId, unasked = [] }: SecretsWanted,
  onlyServer?: string,
): Promise<(name: string, serverId: string) => SecretRow | undefined> {
  let query = db
    .selectFrom('secrets')
    .leftJoin('servers', 'servers.id', 'appServerId')
    .selectAll('secrets')
    .select('adminsOnly')
    .where('secrets.name', 'in', [...names, ...optional])
    .where('forSsh', '=', 0);
  if (onlyServer) query = query.where('ownerId', 'in', ['', project, userId ?? '', onlyServer]);
  const rows = new Map((await query.execute()).map((row) => [contextOf('secrets', row), row]));
  return (name, serverId) => {
    const user = unasked.includes(name) ? null : userId;
    const owners = { hub: '', project, server: serverId, user: user ?? '' };
    // The password of an app on a server for hub admins only does not leave that server.
    return PRECEDENCE.map((scope) =>
      rows.get(contextOf('secrets', { scope, ownerId: owners[scope], name })),
    ).find((row) => row && (!row.adminsOnly || row.appServerId === serverId));
  };
}
