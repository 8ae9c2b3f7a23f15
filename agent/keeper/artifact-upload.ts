import { closeSync, fsync } from 'node:fs';
import { promisify } from 'node:util';
import type { ArtifactPart, ArtifactPlace } from '../../shared/link/messages.ts';
import { placeAfter } from '../../shared/link/messages.ts';
import { TRAY_LIMITS } from '../../shared/link/tray-limits.ts';
import { KB } from '../../shared/units.ts';
import type { ArtifactList } from '../workspace/artifact-list.ts';
import { readableName, Unreadable, whyUnreadable } from '../workspace/guarded-folder.ts';
import type { TaskFolder } from '../workspace/task-folder.ts';

const PART_BYTES = 256 * KB;
/** A small file counts as this much of the window, since it costs the hub more than its bytes. */
const LEAST_COST_BYTES = 64 * KB;

/** Sends a task's artifacts one after the other, from where they lie. They stay there until the task is forgotten. */
export class ArtifactUpload {
  private acknowledged: ArtifactPlace = { index: 0, offset: 0 };
  private unsent = this.acknowledged;
  private inFlight: { end: ArtifactPlace; cost: number }[] = [];

  constructor(
    private readonly folder: TaskFolder,
    readonly list: ArtifactList,
  ) {}

  get hasUnsent(): boolean {
    return this.unsent.index < this.list.files.length;
  }

  get inFlightBytes(): number {
    return this.inFlight.reduce((sum, { cost }) => sum + cost, 0);
  }

  next(): ArtifactPart | undefined {
    const { index, offset } = this.unsent;
    const file = this.list.files[index];
    if (!file) return undefined;
    const body = this.read(file, offset);
    const name = readableName(file.path).slice(0, TRAY_LIMITS.artifactNameLength);
    const part = { index, name, size: file.size, problem: file.problem, offset, body };
    this.unsent = placeAfter(part);
    this.inFlight.push({ end: this.unsent, cost: Math.max(body.length, LEAST_COST_BYTES) });
    return part;
  }

  acknowledge(place: ArtifactPlace): void {
    this.acknowledged = place;
    this.inFlight = this.inFlight.filter(
      ({ end }) => (end.index - place.index || end.offset - place.offset) > 0,
    );
  }

  /** Counts all that is unacknowledged as unsent again. */
  rewind(): void {
    this.unsent = this.acknowledged;
    this.inFlight = [];
  }

  /** Puts what the hub does not have yet beyond the reach of a power cut. */
  async sync(): Promise<void> {
    for (const [index, { path, problem }] of this.list.files.entries()) {
      if (problem || index < this.acknowledged.index) continue;
      try {
        const { fd } = this.folder.within('artifacts', (tray) => tray.openFile(path));
        await promisify(fsync)(fd).finally(() => closeSync(fd));
      } catch {
        // If it cannot be read when its turn comes, the hub is told then.
      }
    }
  }

  /** A file that has grown is sent up to the size that it had when the task ended. */
  private read(file: ArtifactList['files'][number], offset: number): Buffer {
    if (file.problem) return Buffer.alloc(0);
    const length = Math.min(PART_BYTES, file.size - offset);
    try {
      const bytes = this.folder.within('artifacts', (tray) => tray.read(file.path, offset, length));
      if (bytes.length !== length) throw new Unreadable('it was cut short after the task ended');
      return bytes;
    } catch (error) {
      file.problem = whyUnreadable(error);
      return Buffer.alloc(0);
    }
  }
}
