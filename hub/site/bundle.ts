import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';

/** What scripts/build-web.js writes: the whole browser app in one file. */
export interface Packed {
  /** The files that the page itself names. The first script is the entry. */
  scripts: string[];
  styles: string[];
  files: Record<string, string>;
}

/** The browser app. It is read when it is first asked for, so a hub without visitors spends nothing on it. */
export class WebBundle {
  private packed: Packed | undefined;
  private readonly zipped = new Map<string, Promise<Buffer>>();

  constructor(private readonly path: string) {}

  async load(): Promise<Packed> {
    this.packed ??= JSON.parse(await readFile(this.path, 'utf8')) as Packed;
    return this.packed;
  }

  async file(name: string, asGzip: boolean): Promise<Buffer | undefined> {
    const { files } = await this.load();
    if (!Object.hasOwn(files, name)) return undefined;
    const text = files[name] ?? '';
    if (!asGzip) return Buffer.from(text);
    if (!this.zipped.has(name)) this.zipped.set(name, promisify(gzip)(text, { level: 9 }));
    return this.zipped.get(name);
  }
}
