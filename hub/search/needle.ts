import { HIT_TEXT_LENGTH } from '../../shared/api/search.ts';
import { cleanLines } from '../../shared/output/clean.ts';
import { parseStructured, renderStructured } from '../../shared/output/structured.ts';
import { Sieve } from './sieve.ts';

export interface Match {
  /** Where its line starts. */
  start: number;
  text: string;
  truncated: boolean;
}

/** Finds a text in what people see of raw output. Cleaning is slow, so only lines that pass a sieve are cleaned. */
export class Needle {
  private readonly exact: RegExp;
  private readonly sieve: Sieve;

  constructor(text: string, ignoreCase: boolean) {
    this.exact = new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), ignoreCase ? 'iu' : 'u');
    // A structured line escapes these characters. The longest part without them is there in either kind of line.
    const part = text.split(/["\\\t]/).reduce((a, b) => (b.length > a.length ? b : a));
    this.sieve = new Sieve(part || text, ignoreCase);
  }

  isIn(raw: string): boolean {
    return !this.matchesIn(raw).next().done;
  }

  /** One match for each line that holds the text. `raw` has one character for each byte. */
  *matchesIn(raw: string): Generator<Match> {
    for (const [start, bytes] of this.sieve.lines(raw)) {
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

function excerpt(line: string, { index, 0: match }: RegExpExecArray): Pick<Match, 'text' | 'truncated'> {
  const length = Math.max(HIT_TEXT_LENGTH, match.length);
  if (line.length <= length) return { text: line, truncated: false };
  const start = Math.max(0, Math.min(index - Math.floor((length - match.length) / 2), line.length - length));
  const part = line.slice(start, start + length).replace(/\p{Surrogate}/gu, '');
  // A copy, so that a page of hits does not keep their long lines alive.
  return { text: Buffer.from(part).toString(), truncated: true };
}
