import { LIMITS } from '../../../../shared/limits.ts';
import { formatSize } from '../../../../shared/units.ts';

/** As `drover secrets set` reads a variable: without a byte-order mark, CRs or final newlines. */
export function tidy(text: string): string {
  return text
    .replace(/^\ufeff/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/\n+$/, '');
}

export async function readSecretFile(
  file: File,
  isExact: boolean,
): Promise<{ value: string } | { base64: string }> {
  if (file.size > LIMITS.secretBytes)
    throw new Error(`${file.name} is over the limit of ${formatSize(LIMITS.secretBytes)}.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  if (isExact) return { base64: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')) };
  try {
    return { value: tidy(new TextDecoder('utf-8', { fatal: true }).decode(bytes)) };
  } catch {
    throw new Error(`${file.name} is not UTF-8 text. Deliver it as a file.`);
  }
}
