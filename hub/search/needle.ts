import { HIT_TEXT_LENGTH } from '../../shared/api/search.ts';
import { cleanLines } from '../../shared/output/clean.ts';
import { parseStructured, renderStructured } from '../../shared/output/structured.ts';
import { EntrySieve } from './entry-sieve.ts';
import { Sieve } from './sieve.ts';

export interface Match {
  /** Where its line starts. */
  start: number;
  text: string;
  truncated: boolean;
}

type Line = [start: number, bytes: string];

/** Finds a text in what people see of raw output. Cleaning is slow, so only lines that pass a sieve are cleaned. */
export class Needle {
  private readonly exact: RegExp;
  private readonly sieve: Sieve;
  private readonly entrySieve: EntrySieve;

  constructor(text: string, ignoreCase: boolean) {
    this.exact = new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), ignoreCase ? 'iu' : 'u');
    this.sieve = new Sieve(text, ignoreCase);
    this.entrySieve = new EntrySieve(text);
  }

  isIn(raw: string): boolean {
    return !this.matchesIn(raw).next().done;
  }

  /** One match for each line that holds the text. `raw` has one character for each byte. */
  *matchesIn(raw: string): Generator<Match> {
    for (const [start, bytes] of merged(this.sieve.lines(raw), this.entrySieve.lines(raw))) {
      const line = cleanLines({ stream: 'stdout', data: Buffer.from(bytes, 'latin1') });
      const entry = parseStructured(line);
      for (const shown of entry ? [...renderStructured(entry).split('\n'), line] : [line]) {
        const found = this.exact.exec(shown);
        if (!found) continue;
        yield { start, ...excerpt(shown, found) };
        break;
      }
    }
  }
}

/** In the order of their starts, and a line that both have only once. */
function* merged(some: Generator<Line>, others: Generator<Line>): Generator<Line> {
  let other = others.next();
  for (const line of some) {
    for (; !other.done && other.value[0] <= line[0]; other = others.next()) {
      if (other.value[0] < line[0]) yield other.value;
    }
    yield line;
  }
  for (; !other.done; other = others.next()) yield other.value;
}

function excerpt(line: string, { index, 0: match }: RegExpExecArray): Pick<Match, 'text' | 'truncated'> {
  const length = Math.max(HIT_TEXT_LENGTH, match.length);
  if (line.length <= length) return { text: line, truncated: false };
  const start = Math.max(0, Math.min(index - Math.floor((length - match.length) / 2), line.length - length));
  const part = line.slice(start, start + length).replace(/\p{Surrogate}/gu, '');
  // A copy, so that a page of hits does not keep their long lines alive.
  return { text: Buffer.from(part).toString(), truncated: true };
}
