import { createHash, createHmac } from 'node:crypto';
import { type Seen, type Site, startSite } from './template-servers.ts';

const sha256 = (data: string | Buffer): string => createHash('sha256').update(data).digest('hex');

/** Signature Version 4 from the receiving side: only from what arrived, with the path decoded and encoded again. */
export function isSigned({ method, url, headers, body }: Seen, secretKey: string): boolean {
  const [, scope = '', signed = '', signature] =
    /^AWS4-HMAC-SHA256 Credential=[^/]+\/(\S+), ?SignedHeaders=(\S+), ?Signature=(\w+)$/.exec(
      headers.authorization ?? '',
    ) ?? [];
  const names = signed.split(';');
  const mustBeSigned = Object.keys(headers).filter((name) => name === 'host' || name.startsWith('x-amz-'));
  const path = encodeURIComponent(decodeURIComponent(url))
    .replaceAll('%2F', '/')
    .replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
  const lines = names.map((name) => `${name}:${headers[name]}\n`).join('');
  const request = `${method}\n${path}\n\n${lines}\n${signed}\n${sha256(body)}`;
  let key = Buffer.from(`AWS4${secretKey}`);
  for (const part of scope.split('/')) key = createHmac('sha256', key).update(part).digest();
  const statement = `AWS4-HMAC-SHA256\n${headers['x-amz-date']}\n${scope}\n${sha256(request)}`;
  return (
    mustBeSigned.every((name) => names.includes(name)) &&
    signature === createHmac('sha256', key).update(statement).digest('hex')
  );
}

/** A stand-in that stores what is signed with this key. */
export async function startS3(secretKey: string): Promise<Site & { objects: Map<string, Buffer> }> {
  const objects = new Map<string, Buffer>();
  const site = await startSite((request, response) => {
    if (!isSigned(request, secretKey)) {
      return response
        .writeHead(403)
        .end(
          '<Error><Code>SignatureDoesNotMatch</Code><Message>The signature does not match.</Message></Error>',
        );
    }
    objects.set(decodeURIComponent(request.url), request.body);
    return response
      .writeHead(200, { etag: `"${createHash('md5').update(request.body).digest('hex')}"` })
      .end();
  });
  return { ...site, objects };
}
