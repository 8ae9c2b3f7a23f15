import { createSecureContext, type SecureContext, type TlsOptions } from 'node:tls';
import type { Logger } from 'pino';
import { INTERNAL_SERVERNAME } from '../../shared/hub-address.ts';
import { HOUR } from '../../shared/units.ts';
import type { Db } from '../db/schema.ts';
import type { SecretBox } from '../db/secret-box.ts';
import { readSetting, writeSetting } from '../db/settings.ts';
import { createAuthority, issueCertificate, type KeyAndCert } from './authority.ts';
import { loadOwnCertificate, type TlsFiles } from './pem-files.ts';

const AUTHORITY = 'certificateAuthority';
const REFRESH_MS = 12 * HOUR;

/**
 * The certificates that the hub serves. Clients on its own machine ask for an internal name and always get one
 * from the hub's own authority, so they work whatever name the user's certificate carries.
 */
export class HubTls {
  private constructor(
    private readonly authority: KeyAndCert,
    private readonly files: TlsFiles,
    private readonly names: () => string[],
    private current: Certificates,
  ) {}

  static async load(db: Db, box: SecretBox, files: TlsFiles, names: () => string[]): Promise<HubTls> {
    const sealed = await readSetting(db, AUTHORITY);
    const authority: KeyAndCert = sealed
      ? JSON.parse(box.open(sealed, AUTHORITY))
      : await createAuthority(Date.now());
    if (!sealed) await writeSetting(db, AUTHORITY, box.seal(JSON.stringify(authority), AUTHORITY));
    return new HubTls(authority, files, names, await prepare(authority, files, names()));
  }

  /** The certificate of the hub's own authority. */
  get ca(): string {
    return this.authority.cert;
  }

  /** What other machines are shown. */
  get cert(): string {
    return this.current.served.cert;
  }

  /** What they must trust for that. Nothing if a public authority is expected to have signed it. */
  get root(): string | undefined {
    return this.current.root;
  }

  get serverOptions(): TlsOptions {
    const { key, cert } = this.current.served;
    return {
      key,
      cert,
      SNICallback: (name, done) =>
        done(null, name === INTERNAL_SERVERNAME ? this.current.internal : undefined),
    };
  }

  /** Issues the hub's own certificate again, and reads the user's again, twice a day. */
  keepFresh(server: { setSecureContext(options: KeyAndCert): void }, log: Logger): void {
    setInterval(async () => {
      try {
        this.current = await prepare(this.authority, this.files, this.names());
        server.setSecureContext(this.current.served);
      } catch (error) {
        log.error({ err: error }, 'could not renew the certificate; keeping the present one');
      }
    }, REFRESH_MS).unref();
  }
}

interface Certificates {
  served: KeyAndCert;
  root: string | undefined;
  internal: SecureContext;
}

async function prepare(authority: KeyAndCert, files: TlsFiles, names: string[]): Promise<Certificates> {
  const issued = await issueCertificate(authority, [...new Set([...names, INTERNAL_SERVERNAME])], Date.now());
  const internal = createSecureContext(issued);
  if (!files.cert || !files.key) return { served: issued, root: authority.cert, internal };
  const { root, ...served } = await loadOwnCertificate(files.cert, files.key);
  return { served, root, internal };
}
