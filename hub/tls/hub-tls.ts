import { isIP } from 'node:net';
import { createSecureContext, type SecureContext, type TlsOptions } from 'node:tls';
import { INTERNAL_SERVERNAME } from '../../shared/hub-address.ts';
import type { KeyAndCert } from './authority.ts';
import type { CertificateStore } from './certificate-store.ts';
import { coversHost, loadOwnCertificate, type TlsFiles } from './pem-files.ts';

interface Served extends KeyAndCert {
  context: SecureContext;
}

interface Loaded {
  authority: string;
  builtIn: Served;
  generated: Served[];
  file?: Served & { root?: string };
}

/**
 * The certificates that the hub serves, chosen by the name that a client asks for: the user's own if that
 * covers it, else a generated one, else the built-in one. The internal name always gets the built-in one,
 * so local clients and agents have a way in whatever happens to the others.
 */
export class HubTls {
  private server: { setSecureContext(options: KeyAndCert): void } | undefined;

  private constructor(
    private readonly store: CertificateStore,
    private readonly files: TlsFiles,
    private readonly names: () => string[],
    private loaded: Loaded,
  ) {}

  static async load(store: CertificateStore, files: TlsFiles, names: () => string[]): Promise<HubTls> {
    const file = await loadFile(files);
    return new HubTls(store, files, names, { ...(await loadOwn(store, names())), ...(file && { file }) });
  }

  /** The certificate of the hub's own authority. */
  get ca(): string {
    return this.loaded.authority;
  }

  get builtIn(): string {
    return this.loaded.builtIn.cert;
  }

  /** The user's own. */
  get file(): string | undefined {
    return this.loaded.file?.cert;
  }

  /** What other machines must trust. Nothing if a public authority is expected to have signed the user's certificate. */
  get root(): string | undefined {
    return this.loaded.file ? this.loaded.file.root : this.ca;
  }

  get serverOptions(): TlsOptions {
    const { key, cert } = this.fallback;
    return { key, cert, SNICallback: (name, done) => done(null, this.choose(name).context) };
  }

  serveOn(server: { setSecureContext(options: KeyAndCert): void }): void {
    this.server = server;
  }

  /** Connections that are open stay open. If this throws, nothing has changed. */
  async reloadOwn(): Promise<void> {
    this.replace(await loadOwn(this.store, this.names()));
  }

  async reloadFile(): Promise<void> {
    const file = await loadFile(this.files);
    if (file) this.replace({ file });
  }

  /** For a client that asks for no name, as one does that connects to an address. */
  private get fallback(): Served {
    return this.loaded.file ?? this.loaded.builtIn;
  }

  private choose(name: string): Served {
    const { file, generated, builtIn } = this.loaded;
    if (name === INTERNAL_SERVERNAME) return builtIn;
    return (
      [...(file ? [file] : []), ...generated].find(({ cert }) => coversHost(cert, name)) ?? this.fallback
    );
  }

  private replace(changes: Partial<Loaded>): void {
    this.loaded = { ...this.loaded, ...changes };
    const { key, cert } = this.fallback;
    this.server?.setSecureContext({ key, cert });
  }
}

async function loadOwn(store: CertificateStore, names: string[]): Promise<Omit<Loaded, 'file'>> {
  const generated = await store.all();
  const addresses = generated.flatMap((certificate) => certificate.names.filter((name) => isIP(name)));
  const builtIn = await store.issue([...new Set([INTERNAL_SERVERNAME, ...names, ...addresses])]);
  return {
    authority: (await store.authority()).cert,
    builtIn: withContext(builtIn),
    generated: generated.map(withContext),
  };
}

async function loadFile({ cert, key }: TlsFiles): Promise<Loaded['file']> {
  return cert && key ? withContext(await loadOwnCertificate(cert, key)) : undefined;
}

function withContext<Pair extends KeyAndCert>(pair: Pair): Pair & { context: SecureContext } {
  return { ...pair, context: createSecureContext({ key: pair.key, cert: pair.cert }) };
}
