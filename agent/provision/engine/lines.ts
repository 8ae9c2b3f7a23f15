import { StringDecoder } from 'node:string_decoder';
import { PIPELINE_LIMITS } from '../../../shared/catalog/pipeline-limits.ts';

/** Cuts bytes into lines. A progress bar's carriage return ends one too, and a very long one is broken. */
export class LineCutter {
  private readonly decoder = new StringDecoder();
  private rest = '';

  write(data: Buffer): string[] {
    // A return at the very end may be half of a CRLF.
    const lines = (this.rest + this.decoder.write(data)).split(/\r?\n|\r(?!$)/);
    this.rest = lines.pop() ?? '';
    const { lineLength } = PIPELINE_LIMITS;
    while (this.rest.length > 2 * lineLength) {
      lines.push(this.rest.slice(0, lineLength));
      this.rest = this.rest.slice(lineLength);
    }
    return lines;
  }

  flush(): string[] {
    const rest = this.rest.replace(/\r$/, '');
    this.rest = '';
    return rest ? [rest] : [];
  }
}

export async function* linesOf(stream: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const cutter = new LineCutter();
  for await (const data of stream) yield* cutter.write(data);
  yield* cutter.flush();
}
