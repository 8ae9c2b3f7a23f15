import { randomBytes } from 'node:crypto';
import { readText, writePrivateFile } from '../data-folder.ts';
import type { Db } from '../db/schema.ts';
import { resealAll } from '../db/sealed-columns.ts';
import { keyIdOf, SecretBox } from '../db/secret-box.ts';
import { readSetting, writeSetting } from '../db/settings.ts';

/** The key under which all of the database was last sealed. */
const KEY_ID = 'encryptionKeyId';

/** The file of encryption keys: one to a line, in hexadecimal, the newest first. */
export class KeyFile {
  private rotating: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly path: string,
    private readonly db: Db,
    readonly box: SecretBox,
  ) {}

  static async load(path: string, db: Db): Promise<KeyFile> {
    const expectedId = await readSetting(db, KEY_ID);
    const text = await readText(path);
    const lines = (text ?? randomBytes(32).toString('hex')).split(/\s+/);
    const keys = lines.map((line) => Buffer.from(line, 'hex')) as [Buffer, ...Buffer[]];
    if (!lines.every((line) => /^[0-9a-f]{64}$/i.test(line))) {
      throw new Error(`${path} must hold keys of 64 hexadecimal digits, one to a line.`);
    }
    if (expectedId && !keys.map(keyIdOf).includes(expectedId)) {
      throw new Error(`${path} is missing, or is not the key of this database. Put the right one back.`);
    }
    const file = new KeyFile(path, db, new SecretBox(keys));
    if (text === undefined) await file.save(keys);
    // A key was put in by hand, or a rotation was cut short.
    if (expectedId !== file.box.keyId) await file.reseal();
    return file;
  }

  /** The new key is on the disk before anything is sealed with it. The old ones stay, for older backups. */
  rotate(): Promise<{ keyId: string; resealed: number }> {
    const rotation = this.rotating.then(async () => {
      const key = randomBytes(32);
      await this.save([key, ...this.box.keys]);
      this.box.sealWith(key);
      return { keyId: this.box.keyId, resealed: await this.reseal() };
    });
    this.rotating = rotation.catch(() => {});
    return rotation;
  }

  private save(keys: Buffer[]): Promise<void> {
    return writePrivateFile(this.path, keys.map((key) => `${key.toString('hex')}\n`).join(''));
  }

  private reseal(): Promise<number> {
    return this.db.transaction().execute(async (tx) => {
      await writeSetting(tx, KEY_ID, this.box.keyId);
      return resealAll(tx, this.box);
    });
  }
}
