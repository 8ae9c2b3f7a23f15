import { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import type { Certificate, Issued } from '../../shared/api/certificates.ts';
import { errorMessage } from '../../shared/errors.ts';
import { INTERNAL_SERVERNAME } from '../../shared/hub-address.ts';
import { DAY } from '../../shared/units.ts';
import { ApiError, notFound } from '../api-error.ts';
import { isoTime } from '../http/paging.ts';
import type { CertificateStore } from './certificate-store.ts';
import type { HubTls } from './hub-tls.ts';
import { coversHost } from './pem-files.ts';

const RENEW_WITHIN_DAYS = 60;
const MAX_GENERATED = 100;

/** The hub's certificates, as an admin manages them. Each change is served from the next connection on. */
export class Certificates {
  /** `tls` is missing while the hub speaks plain HTTP. */
  constructor(
    private readonly store: CertificateStore,
    private readonly tls: HubTls | undefined,
    readonly suggestions: () => string[],
  ) {}

  async list(): Promise<Certificate[]> {
    const { tls } = this;
    return [
      ...(tls?.file ? [describe(tls.file, 'file')] : []),
      ...(await this.store.all()).map(({ cert, domain }) => describe(cert, 'generated', domain)),
      ...(tls ? [describe(tls.builtIn, 'built-in')] : []),
    ];
  }

  async get(domain: string): Promise<Certificate> {
    const found = (await this.list()).find((certificate) => certificate.domain === domain.toLowerCase());
    if (!found)
      throw notFound(`There is no certificate for "${domain}". List them with: drover certificates`);
    return found;
  }

  async generate(domains: string[]): Promise<Issued> {
    const [domain = ''] = domains;
    const file = this.tls?.file;
    const taken = domains.find(
      (name) => name === INTERNAL_SERVERNAME || (file && (isIP(name) || coversHost(file, name))),
    );
    if (taken)
      throw conflict(
        `${taken} is answered by the ${file ? 'certificate in --tls-cert' : 'built-in certificate'}, and stays so.`,
      );
    const others = (await this.store.all()).filter((certificate) => certificate.domain !== domain);
    if (others.length >= MAX_GENERATED)
      throw conflict(`There are ${MAX_GENERATED} certificates. Delete one first.`);
    await this.store.generate(domain, [...new Set(domains)]);
    await this.tls?.reloadOwn();
    return this.issued(domain);
  }

  /** The user's own certificate is renewed elsewhere, so this reads its files again. */
  async renew(domain: string): Promise<Issued> {
    const { source, domain: name } = await this.get(domain);
    if (source === 'file') {
      await this.tls
        ?.reloadFile()
        .catch((error) => Promise.reject(conflict(`${errorMessage(error)} The present one stays.`)));
      return { success: true, certificate: describe(this.tls?.file ?? '', 'file'), tlsUpgraded: true };
    }
    const generated = (await this.store.all()).find((certificate) => certificate.domain === name);
    if (generated) await this.store.generate(name, generated.names);
    await this.tls?.reloadOwn();
    return this.issued(name);
  }

  async delete(domain: string): Promise<Certificate> {
    const certificate = await this.get(domain);
    if (certificate.source !== 'generated') throw conflict('Only a generated certificate can be deleted.');
    await this.store.delete(certificate.domain);
    await this.tls?.reloadOwn();
    return certificate;
  }

  /** Called twice a day. */
  async renewDue(now = Date.now()): Promise<void> {
    for (const { domain, names, cert } of await this.store.all()) {
      if (describe(cert, 'generated', domain, now).expiresInDays < RENEW_WITHIN_DAYS)
        await this.store.generate(domain, names);
    }
    await this.tls?.reloadOwn();
    await this.tls?.reloadFile();
  }

  private async issued(domain: string): Promise<Issued> {
    return { success: true, certificate: await this.get(domain), tlsUpgraded: this.tls !== undefined };
  }
}

function describe(
  pem: string,
  source: Certificate['source'],
  domain?: string,
  now = Date.now(),
): Certificate {
  const certificate = new X509Certificate(pem);
  const sans = [...(certificate.subjectAltName ?? '').matchAll(/(?:DNS|IP Address):([^,]+)/g)].map(
    ([, name = '']) => name.toLowerCase(),
  );
  const notAfter = Date.parse(certificate.validTo);
  return {
    domain: domain ?? sans[0] ?? 'file',
    source,
    issuer: /^CN=(.*)$/m.exec(certificate.issuer)?.[1] ?? certificate.issuer,
    notBefore: isoTime(Date.parse(certificate.validFrom)),
    notAfter: isoTime(notAfter),
    expiresInDays: Math.round((notAfter - now) / DAY),
    sans,
    fingerprint: `SHA256:${certificate.fingerprint256.replaceAll(':', '').toLowerCase()}`,
  };
}

function conflict(message: string): ApiError {
  return new ApiError(409, 'CERTIFICATE_CONFLICT', message);
}
