import { HIT_TEXT_LENGTH } from '../../shared/api/search.ts';
import { cleanLines } from '../../shared/output/clean.ts';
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
    this.sieve = new Sieve(text, ignoreCase);
  }

  isIn(raw: string): boolean {
    return !this.matchesIn(raw).next().done;
  }

  /** One match for each line that holds the text. `raw` has one character for each byte. */
  *matchesIn(raw: string): Generator<Match> {
    for (const [start, bytes] of this.sieve.lines(raw)) {
      const line = cleanLines({ stream: 'stdout', data: Buffer.from(bytes, 'latin1') });
      const found = this.exact.exec(line);
      if (found) yield { start, ...excerpt(line, found) };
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
