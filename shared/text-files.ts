import { X509Certificate } from 'node:crypto';

export { decodeText } from './decode-text.ts';

/** The certificates in PEM text. `source` names the file in an error. */
export function certificatesIn(text: string, source: string): [X509Certificate, ...X509Certificate[]] {
  const blocks = [...text.matchAll(/-----BEGIN CERTIFICATE-----([^-]+)-----END CERTIFICATE-----/g)];
  const [first, ...rest] = blocks.map(([, base64 = ''], index) => {
    try {
      return new X509Certificate(Buffer.from(base64.replace(/\s/g, ''), 'base64'));
    } catch {
      throw new Error(`Certificate ${index + 1} in ${source} is damaged.`);
    }
  });
  if (!first) throw new Error(`${source} holds no certificate in PEM form (-----BEGIN CERTIFICATE-----).`);
  return [first, ...rest];
}
