/** A run keeps the passwords that it was given, for its retries and reruns. Nothing shows them. */
import type { RunRow } from '../db/schema.ts';
import { contextOf } from '../db/sealed-columns.ts';
import type { SecretBox } from '../db/secret-box.ts';

export function sealPasswords(box: SecretBox, id: string, passwords: Record<string, string>): string | null {
  if (Object.keys(passwords).length === 0) return null;
  return box.seal(JSON.stringify(passwords), contextOf('runs', { id }));
}

export function passwordsOf(box: SecretBox, run: Pick<RunRow, 'id' | 'passwords'>): Record<string, string> {
  return run.passwords === null ? {} : JSON.parse(box.open(run.passwords, contextOf('runs', run)));
}
