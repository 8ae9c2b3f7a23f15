import { X509Certificate } from 'node:crypto';

/** Decodes a text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ends. */
export function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const encoding = isLittleEndian ? 'utf-16le' : isBigEndian ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}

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
