import { randomBytes, webcrypto } from 'node:crypto';
import { isIP } from 'node:net';
import * as x509 from '@peculiar/x509';
import { DAY } from '../../shared/units.ts';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const YEAR = 365 * DAY;
const crypto = webcrypto as Crypto;

/** Both as PEM. */
export interface KeyAndCert {
  key: string;
  cert: string;
}

/** It travels in every join token, so it is as small as a certificate can be. */
export async function createAuthority(now: number): Promise<KeyAndCert> {
  const keys = await generateKeys();
  const cert = await x509.X509CertificateGenerator.createSelfSigned(
    {
      name: `CN=Drover ${randomBytes(4).toString('hex')}`,
      keys,
      ...validity(now, 30 * YEAR),
      extensions: [
        new x509.BasicConstraintsExtension(true, 0, true),
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
        await x509.SubjectKeyIdentifierExtension.create(keys.publicKey, false, crypto),
      ],
    },
    crypto,
  );
  return { key: await exportKey(keys.privateKey), cert: cert.toString('pem') };
}

/** A server certificate for these host names and addresses, good for a year. */
export async function issueCertificate(
  authority: KeyAndCert,
  names: string[],
  now: number,
): Promise<KeyAndCert> {
  const issuer = new x509.X509Certificate(authority.cert);
  const keys = await generateKeys();
  const der = x509.PemConverter.decodeFirst(authority.key);
  const cert = await x509.X509CertificateGenerator.create(
    {
      subject: 'CN=Drover hub',
      issuer: issuer.subject,
      publicKey: keys.publicKey,
      signingKey: await crypto.subtle.importKey('pkcs8', der, ALGORITHM, false, ['sign']),
      ...validity(now, YEAR),
      extensions: [
        new x509.BasicConstraintsExtension(false, undefined, true),
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
        new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
        new x509.SubjectAlternativeNameExtension(
          names.map((value): x509.JsonGeneralName => ({ type: isIP(value) ? 'ip' : 'dns', value })),
        ),
        await x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey, false, crypto),
      ],
    },
    crypto,
  );
  return { key: await exportKey(keys.privateKey), cert: cert.toString('pem') };
}

/** Dated a year back, so that a server with a slow clock accepts it. */
function validity(now: number, lifetimeMs: number) {
  return {
    serialNumber: `01${randomBytes(8).toString('hex')}`,
    notBefore: new Date(now - YEAR),
    notAfter: new Date(now + lifetimeMs),
    signingAlgorithm: ALGORITHM,
  };
}

function generateKeys(): Promise<CryptoKeyPair> {
  return crypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
}

async function exportKey(key: CryptoKey): Promise<string> {
  return x509.PemConverter.encode(await crypto.subtle.exportKey('pkcs8', key), 'PRIVATE KEY');
}
