import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { errorMessage } from '../../shared/errors.ts';
import { certificatesIn, decodeText } from '../../shared/text-files.ts';
import type { KeyAndCert } from './authority.ts';

export interface TlsFiles {
  cert?: string | undefined;
  key?: string | undefined;
  ca?: string | undefined;
}

/** Loads a certificate of the user's own. Every mistake that would strand the agents is caught here, at start. */
export async function loadOwnCertificate(
  certPath: string,
  keyPath: string,
): Promise<KeyAndCert & { root?: string }> {
  const chain = await loadCertificates(certPath);
  const [leaf] = chain;
  const keyText = await readPem(keyPath);
  let key: ReturnType<typeof createPrivateKey>;
  try {
    key = createPrivateKey({ key: keyText, passphrase: '' });
  } catch {
    throw new Error(`${keyPath} holds no private key in PEM form, or one that needs a passphrase.`);
  }
  if (!leaf.checkPrivateKey(key)) {
    throw new Error(`The key in ${keyPath} does not belong to the first certificate in ${certPath}.`);
  }
  if (Date.parse(leaf.validTo) < Date.now())
    throw new Error(`The certificate in ${certPath} expired on ${leaf.validTo}.`);
  const last = chain.at(-1) ?? leaf;
  return {
    key: key.export({ type: 'pkcs8', format: 'pem' }).toString(),
    cert: chain.join(''),
    ...(last.subject === last.issuer && { root: last.toString() }),
  };
}

export async function loadCertificates(path: string): Promise<[X509Certificate, ...X509Certificate[]]> {
  return certificatesIn(await readPem(path), path);
}

async function readPem(path: string): Promise<string> {
  try {
    return decodeText(await readFile(path)).replace(/^[ \t]+|[ \t]+$/gm, '');
  } catch (error) {
    throw new Error(`Cannot read ${path}: ${errorMessage(error)}`);
  }
}

export function coversHost(cert: string, host: string): boolean {
  const leaf = new X509Certificate(cert);
  return /^[\d.]+$|:/.test(host) ? leaf.checkIP(host) !== undefined : leaf.checkHost(host) !== undefined;
}

/** The first name that a certificate is valid for, other than a wildcard. */
export function firstName(cert: string): string | undefined {
  return /(?:^|, )DNS:([^*,\s]+)(?:,|$)/.exec(new X509Certificate(cert).subjectAltName ?? '')?.[1];
}
