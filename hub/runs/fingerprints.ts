import { createHash } from 'node:crypto';
import { STREAMS } from '../../shared/output/records.ts';
import type { TaskRow } from '../db/schema.ts';
import type { StoredOutput } from './output/stored-output.ts';

/** Ten runs on 5,000 servers, in about 10 MB. */
const REMEMBERED = 50_000;

type Output = Pick<TaskRow, 'id' | 'outputBytes'>;

/** Hashes of tasks' outputs. Output only grows, so a task and a size always stand for the same bytes. */
export class Fingerprints {
  private readonly known = new Map<string, string | null>();

  constructor(private readonly stored: StoredOutput) {}

  /** Undefined if it has not been taken, and null if the output could not be read. */
  of(task: Output): string | null | undefined {
    return this.known.get(keyOf(task));
  }

  async take(task: Output, giveWay: () => Promise<void>): Promise<string | null> {
    const fingerprint = await this.hash(task, giveWay).catch(() => null);
    if (this.known.size >= REMEMBERED) {
      for (const key of [...this.known.keys()].slice(0, REMEMBERED / 10)) this.known.delete(key);
    }
    this.known.set(keyOf(task), fingerprint);
    return fingerprint;
  }

  /** Stream by stream, since the order between stdout and stderr is a matter of chance. */
  private async hash({ id, outputBytes }: Output, giveWay: () => Promise<void>): Promise<string> {
    const hashes = new Map(STREAMS.map((stream) => [stream, createHash('sha256')]));
    for await (const records of this.stored.ofTask(id, 0, outputBytes)) {
      for (const { stream, data } of records) hashes.get(stream)?.update(data);
      await giveWay();
    }
    const all = Buffer.concat([...hashes.values()].map((hash) => hash.digest()));
    return createHash('sha256').update(all).digest('base64');
  }
}

function keyOf({ id, outputBytes }: Output): string {
  return `${id} ${outputBytes}`;
}
