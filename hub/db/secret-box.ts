import { createCipheriv, createDecipheriv, createHash, hkdfSync, randomBytes } from 'node:crypto';

const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export function keyIdOf(key: Buffer): string {
  return createHash('sha256').update(key).digest('hex').slice(0, 8);
}

/**
 * Encrypts values for the database with AES-256-GCM, under keys that are kept outside it.
 * A sealed value is `KEY-ID.BASE64`. It opens only with the context that it was sealed for,
 * so it cannot be moved to another row.
 */
export class SecretBox {
  private derived = new Map<string, Buffer[]>();

  /** The first key seals. The others only open. */
  constructor(private ring: [Buffer, ...Buffer[]]) {}

  get keys(): readonly Buffer[] {
    return this.ring;
  }

  get keyId(): string {
    return keyIdOf(this.ring[0]);
  }

  sealWith(key: Buffer): void {
    this.ring = [key, ...this.ring];
    this.derived = new Map();
  }

  /** Keys for signing, one from each key of the ring, the newest first. */
  signingKeys(purpose: string): [Buffer, ...Buffer[]] {
    const keys =
      this.derived.get(purpose) ??
      this.ring.map((key) => Buffer.from(hkdfSync('sha256', key, '', `drover ${purpose}`, 32)));
    this.derived.set(purpose, keys);
    return keys as [Buffer, ...Buffer[]];
  }

  seal(text: string, context: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.ring[0], nonce).setAAD(Buffer.from(context));
    const sealed = Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]);
    return `${this.keyId}.${sealed.toString('base64url')}`;
  }

  open(sealed: string, context: string): string {
    const [keyId, encoded = ''] = sealed.split('.');
    const key = this.ring.find((candidate) => keyIdOf(candidate) === keyId);
    if (!key) throw new Error(`the encryption key ${keyId} is missing`);
    const bytes = Buffer.from(encoded, 'base64url');
    const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAAD(Buffer.from(context)).setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([
      decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
      decipher.final(),
    ]).toString();
  }
}
