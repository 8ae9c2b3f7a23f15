import type { Db } from '../db/schema.ts';
import { contextOf } from '../db/sealed-columns.ts';
import type { SecretBox } from '../db/secret-box.ts';
import type { KeyAndCert } from './authority.ts';

/** The authority's row. No host can have this name. */
const AUTHORITY = '(authority)';

export interface Generated extends KeyAndCert {
  domain: string;
  names: string[];
}

/** The hub's own authority, and the certificates that it has issued on request. */
export class CertificateStore {
  constructor(
    private readonly db: Db,
    private readonly box: SecretBox,
  ) {}

  /** It is made on first use. The library is slow to load, and a hub on loopback has no use for it. */
  async authority(): Promise<KeyAndCert> {
    const stored = (await this.rows()).find(({ domain }) => domain === AUTHORITY);
    if (stored) return stored;
    const made = await (await import('./authority.ts')).createAuthority(Date.now());
    await this.db
      .insertInto('certificates')
      .values(this.rowOf(AUTHORITY, [], made))
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    return this.authority();
  }

  async issue(names: string[]): Promise<KeyAndCert> {
    return (await import('./authority.ts')).issueCertificate(await this.authority(), names, Date.now());
  }

  async all(): Promise<Generated[]> {
    return (await this.rows()).filter(({ domain }) => domain !== AUTHORITY);
  }

  /** Issues one, in place of any for the same domain. */
  async generate(domain: string, names: string[]): Promise<void> {
    const row = this.rowOf(domain, names, await this.issue(names));
    await this.db
      .insertInto('certificates')
      .values(row)
      .onConflict((conflict) => conflict.column('domain').doUpdateSet(row))
      .execute();
  }

  async delete(domain: string): Promise<void> {
    await this.db.deleteFrom('certificates').where('domain', '=', domain).execute();
  }

  private async rows(): Promise<Generated[]> {
    const rows = await this.db.selectFrom('certificates').selectAll().orderBy('domain').execute();
    return rows.map((row) => ({
      ...row,
      names: JSON.parse(row.names),
      key: this.box.open(row.key, contextOf('certificates', row)),
    }));
  }

  private rowOf(domain: string, names: string[], { key, cert }: KeyAndCert) {
    return {
      domain,
      names: JSON.stringify(names),
      cert,
      key: this.box.seal(key, contextOf('certificates', { domain })),
    };
  }
}
