import type { SsoProvider, SsoProviderRequest } from '../../../shared/api/identity.ts';
import { isLoopback } from '../../../shared/hub-address.ts';
import { invalid, notFound } from '../../api-error.ts';
import type { Db, SsoProviderRow } from '../../db/schema.ts';
import { contextOf } from '../../db/sealed-columns.ts';
import type { SecretBox } from '../../db/secret-box.ts';

const ISSUERS = { google: 'https://accounts.google.com', github: 'https://github.com', oidc: '' };

/** With its secret in the clear. */
export type Provider = Omit<SsoProviderRow, 'domains'> & { domains: string[]; redirectUri: string };

/** The outside services that people may sign in with. */
export class SsoProviders {
  constructor(
    private readonly db: Db,
    private readonly box: SecretBox,
    private readonly hubUrl: string,
  ) {}

  async list(): Promise<SsoProvider[]> {
    const rows = await this.db.selectFrom('ssoProviders').selectAll().orderBy('name').execute();
    return rows.map((row) => this.present(row));
  }

  async load(name: string): Promise<Provider> {
    const row = await this.db
      .selectFrom('ssoProviders')
      .selectAll()
      .where('name', '=', name)
      .executeTakeFirst();
    if (!row) throw notFound(`There is no sign-in provider "${name}".`);
    return {
      ...row,
      ...this.present(row),
      clientSecret: this.box.open(row.clientSecret, contextOf('ssoProviders', row)),
    };
  }

  /** Those who signed in under its earlier settings must sign in again, since these may shut them out. */
  async save(
    name: string,
    { type, issuer = ISSUERS[type], clientId, clientSecret, domains }: SsoProviderRequest,
  ): Promise<SsoProvider> {
    const { protocol, hostname } = new URL(issuer);
    if (protocol !== 'https:' && !isLoopback(hostname)) throw invalid('issuer: It must begin with https://');
    const sealed = this.box.seal(clientSecret, contextOf('ssoProviders', { name }));
    const row = { name, type, issuer, clientId, clientSecret: sealed, domains: JSON.stringify(domains) };
    await this.db.transaction().execute(async (tx) => {
      await forget(tx, name);
      await tx.insertInto('ssoProviders').values(row).execute();
    });
    return this.present(row);
  }

  async delete(name: string): Promise<SsoProvider> {
    const row = await this.db.transaction().execute((tx) => forget(tx, name));
    if (!row) throw notFound(`There is no sign-in provider "${name}".`);
    return this.present(row);
  }

  private present({
    name,
    type,
    issuer,
    clientId,
    domains,
  }: SsoProviderRow): SsoProvider & { issuer: string } {
    return {
      name,
      type,
      issuer,
      clientId,
      domains: JSON.parse(domains),
      redirectUri: `${this.hubUrl}/api/v1/auth/sso/${name}/callback`,
    };
  }
}

async function forget(tx: Db, name: string): Promise<SsoProviderRow | undefined> {
  await tx.deleteFrom('sessions').where('method', '=', `sso:${name}`).execute();
  return tx.deleteFrom('ssoProviders').where('name', '=', name).returningAll().executeTakeFirst();
}
