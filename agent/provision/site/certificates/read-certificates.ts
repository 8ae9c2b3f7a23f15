import { createHash, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { DAY, SECOND } from '../../../../shared/units.ts';
import type { StepContext } from '../../step.ts';

export interface Certificate {
  /** By the server's clock, and for at least a day more. */
  isValidFor(domain: string): boolean;
  /** Its public key, as curl's `--pinnedpubkey` takes it. */
  pin: string;
}

/** Only the first certificate of each file leaves the server, and never a key. */
const SCRIPT = `
date +%s
printf '%s\\n' "$FILES" | while read -r file; do
  echo '#'
  sed -n '/^-----BEGIN CERTIFICATE/,/^-----END CERTIFICATE/p; /^-----END CERTIFICATE/q' "$file" 2>/dev/null || true
done`;

/** Nothing for a file that is missing or holds none. */
export async function readCertificates(
  paths: string[],
  { look }: Pick<StepContext, 'look'>,
): Promise<(Certificate | undefined)[]> {
  const [clock, ...texts] = (await look(SCRIPT, { FILES: paths.join('\n') })).stdout.split('#\n');
  return paths.map((_, index) => {
    try {
      const certificate = new X509Certificate(texts[index] ?? '');
      const key = certificate.publicKey.export({ type: 'spki', format: 'der' });
      return {
        isValidFor: (domain) =>
          Date.parse(certificate.validTo) > Number(clock) * SECOND + DAY &&
          (isIP(domain) ? certificate.checkIP(domain) : certificate.checkHost(domain)) !== undefined,
        pin: `sha256//${createHash('sha256').update(key).digest('base64')}`,
      };
    } catch {
      return undefined;
    }
  });
}
