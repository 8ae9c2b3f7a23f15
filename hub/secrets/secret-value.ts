import { isUtf8 } from 'node:buffer';
import { LIMITS } from '../../shared/limits.ts';
import { formatSize } from '../../shared/units.ts';

/** Why a value cannot be delivered and masked, if it cannot. */
export function problemWith(value: Buffer, asFile: boolean): string | undefined {
  if (value.length > LIMITS.secretBytes) return `it is over ${formatSize(LIMITS.secretBytes)}`;
  if (value.toString('latin1').replace(/[\r\n]+$/, '').length < LIMITS.minSecretBytes) {
    return `it has fewer than ${LIMITS.minSecretBytes} characters, which is too short to be masked`;
  }
  if (!asFile && (value.includes(0) || !isUtf8(value)))
    return 'it is not text, so it must be delivered as a file';
  return undefined;
}
