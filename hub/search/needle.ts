/**
 * Finds a text in what people see of raw output. Decoding and cleaning every line would take a minute for a
 * gigabyte, so a pattern over the raw bytes first picks the lines that could hold the text, and only those are cleaned.
 *
 * Raw output is held as latin1 strings here: one character for each byte.
 */
import { HIT_TEXT_LENGTH } from '../../shared/api/search.ts';
import { cleanLines } from '../../shared/output/clean.ts';

/** Any part of the text will do for picking lines, and a long pattern is slow to compile. */
const SIEVE_CHARACTERS = 32;
const COLOUR = String.raw`(?:\x1b\[[0-9;]*[mK])`;
/** The start of anything else that cleaning takes out from between two characters. */
const OTHER_CODE = String.raw`(?!${COLOUR})[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]|\xc2[\x80-\x9f]`;
/** What invalid UTF-8 is shown as. It stands for no bytes in particular. */
const REPLACEMENT = '\ufffd';
/** No script beyond this has capitals. */
const LAST_CASED = 0x1ffff;

export interface Match {
  /** Where its line starts, and where the next one does. */
  start: number;
  end: number;
  text: string;
  truncated: boolean;
}

export class Needle {
  private readonly exact: RegExp;
  private readonly sieve: RegExp;
  /** After a backspace, characters can stand in any order. */
  private readonly sieveOrBackspace: RegExp;

  constructor(text: string, ignoreCase: boolean) {
    this.exact = new RegExp(literal(text), ignoreCase ? 'iu' : 'u');
    const sieve = sieveFor(text, ignoreCase);
    this.sieve = new RegExp(sieve, 'g');
    this.sieveOrBackspace = new RegExp(String.raw`${sieve}|\x08`, 'g');
  }

  /** The first of the raw lines that holds the text. `from` is the start of a line. */
  find(raw: string, from = 0): Match | undefined {
    const sieve = raw.includes('\b', from) ? this.sieveOrBackspace : this.sieve;
    sieve.lastIndex = from;
    for (let candidate = sieve.exec(raw); candidate; candidate = sieve.exec(raw)) {
      const start = raw.lastIndexOf('\n', candidate.index) + 1;
      const end = raw.indexOf('\n', candidate.index) + 1 || raw.length;
      const data = Buffer.from(raw.slice(start, end), 'latin1');
      const line = cleanLines({ stream: 'stdout', data }).replace('\n', '');
      const found = this.exact.exec(line);
      if (found) return { start, end, ...excerpt(line, found) };
      sieve.lastIndex = end;
    }
    return undefined;
  }
}

/** Matches the text's bytes with a few colour codes between them, or their start up to any other code. */
function sieveFor(text: string, ignoreCase: boolean): string {
  const part = text.split(REPLACEMENT).reduce((a, b) => (b.length > a.length ? b : a));
  if (part === '') return String.raw`[\x80-\xff]`;
  // The end of a text tends to say more than its start, which is often a date or a level.
  return [...part]
    .slice(-SIEVE_CHARACTERS)
    .map((character) => anyOf(ignoreCase ? casesOf(character) : [character]))
    .reduceRight((rest, first) => `${first}${COLOUR}{0,2}(?:${rest}|${OTHER_CODE}|${COLOUR}{3})`);
}

function anyOf(characters: string[]): string {
  const spellings = characters.map((character) =>
    Buffer.from(character).toString('hex').replace(/../g, '\\x$&'),
  );
  return `(?:${spellings.join('|')})`;
}

let casedCharacters: string | undefined;

/** Some letters have more than two forms, such as σ, ς and Σ. */
function casesOf(character: string): string[] {
  casedCharacters ??= listCased();
  return casedCharacters.match(new RegExp(literal(character), 'giu')) ?? [character];
}

function listCased(): string {
  const cased: string[] = [];
  for (let code = 0; code <= LAST_CASED; code++) {
    const character = String.fromCodePoint(code);
    if (/\p{Cased}/u.test(character)) cased.push(character);
  }
  return cased.join('');
}

function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

function excerpt(line: string, { index, 0: match }: RegExpExecArray): Pick<Match, 'text' | 'truncated'> {
  const length = Math.max(HIT_TEXT_LENGTH, match.length);
  if (line.length <= length) return { text: line, truncated: false };
  const start = Math.max(0, Math.min(index - Math.floor((length - match.length) / 2), line.length - length));
  const part = line.slice(start, start + length).replace(/\p{Surrogate}/gu, '');
  // A copy, so that a page of hits does not keep their long lines alive.
  return { text: Buffer.from(part).toString(), truncated: true };
}
