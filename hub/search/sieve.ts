/**
 * Picks the raw lines that could hold a text once they are cleaned. It misses none, and lets few others through.
 *
 * Even a regular expression takes seconds for a gigabyte, whereas one byte is found ten times as fast. So the sieve
 * takes a rare character of the text as its anchor, jumps from one to the next, and tries its patterns only there.
 */
import { KB, MB } from '../../shared/units.ts';
import { casesOf } from './letter-case.ts';

/** A part of the text will do, and a long pattern is slow to compile. */
const PATTERN_CHARACTERS = 32;
/** Roughly by how often they turn up in logs. Any other character counts as rarer. */
const COMMONEST_FIRST = ' e0t1o2sanri.:3-d54lc98/67upm"TIEgfhNOb_,=RSv[]AFyDwkCGZPLx()UW';
/** A line that has the end of the text, but not its start, takes as long as this much output that has neither. */
const FALSE_ALARM_BYTES = 4 * KB;
/** When those have taken this much longer than the output itself, an earlier character becomes the anchor. */
const PATIENCE_BYTES = 4 * MB;

const COLOUR = String.raw`(?:\x1b\[[0-9;]*[mK])`;
/** The start of anything else that cleaning takes out from between two characters. */
const OTHER_CODE = String.raw`(?!${COLOUR})[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]|\xc2[\x80-\x9f]`;
/** What invalid UTF-8 is shown as. It stands for no bytes in particular. */
const REPLACEMENT = '\ufffd';

/** The first place from an index on that is worth a look, or Infinity. */
type Finder = (raw: string, from: number) => number;

/** Raw output is a latin1 string here: one character for each byte. */
export class Sieve {
  /** For each character of the text: the bytes of each of its cases, and how rare it is. */
  private readonly spellings: string[][];
  private readonly rarity: number[];
  private readonly fromStart: RegExp;
  private anchor = 0;
  private finders: Finder[] = [];
  private wastedBytes = 0;

  constructor(text: string, ignoreCase: boolean) {
    const part = [...text.split(REPLACEMENT).reduce((a, b) => (b.length > a.length ? b : a))];
    this.spellings = part.map((character) => (ignoreCase ? casesOf(character) : [character]).map(bytesOf));
    this.rarity = part.map((character) => rarityOf(ignoreCase ? character.toLowerCase() : character));
    this.fromStart = new RegExp(String.raw`${patternOf(this.spellings)}|\x08`);
    this.anchorBefore(part.length);
  }

  /** Each line as where it starts and its bytes, without the newline. */
  *lines(raw: string): Generator<[start: number, line: string]> {
    if (this.wastedBytes > PATIENCE_BYTES && this.anchor > 0) this.anchorBefore(this.anchor);
    this.wastedBytes = Math.max(0, this.wastedBytes - raw.length);
    const { finders } = this;
    const places = finders.map((find) => find(raw, 0));
    for (let at = Math.min(...places); at < raw.length; at = Math.min(...places)) {
      const start = raw.lastIndexOf('\n', at) + 1;
      const newline = raw.indexOf('\n', at);
      const end = newline < 0 ? raw.length : newline;
      const line = raw.slice(start, end);
      if (this.fromStart.test(line)) yield [start, line];
      else this.wastedBytes += FALSE_ALARM_BYTES;
      for (const [index, find] of finders.entries()) {
        if ((places[index] as number) < end) places[index] = find(raw, end);
      }
    }
  }

  private anchorBefore(limit: number): void {
    const rarity = this.rarity.slice(0, limit);
    this.anchor = rarity.indexOf(Math.max(...rarity));
    this.wastedBytes = 0;
    const rest = this.spellings.slice(this.anchor);
    const finders = rest[0]?.map((bytes) => finderOf(bytes, rest)) ?? [findNonAscii];
    // After a backspace, characters can stand in any order.
    this.finders = [...finders, finderOf('\b', [['\b']])];
  }
}

function rarityOf(character: string): number {
  const rank = COMMONEST_FIRST.indexOf(character);
  return rank < 0 ? COMMONEST_FIRST.length : rank;
}

/** Matches the bytes of a text in any letter case. */
export function spellingsPattern(text: string): string {
  return [...text].map((character) => anyOf(casesOf(character).map(bytesOf))).join('');
}

function anyOf(ways: string[]): string {
  const escaped = (bytes: string): string =>
    Buffer.from(bytes, 'latin1').toString('hex').replace(/../g, '\\x$&');
  return `(?:${ways.map(escaped).join('|')})`;
}

/** Matches these characters with a few colour codes between them, or their start up to any other code. */
function patternOf(spellings: string[][]): string {
  return spellings
    .slice(0, PATTERN_CHARACTERS)
    .map(anyOf)
    .reduceRight(
      (rest, first) => (rest ? `${first}${COLOUR}{0,2}(?:${rest}|${OTHER_CODE}|${COLOUR}{3})` : first),
      '',
    );
}

/** Finds `spellings` where they begin with `bytes`. It looks for the last byte: a whole alphabet can share the first. */
function finderOf(bytes: string, spellings: string[][]): Finder {
  const sticky = new RegExp(patternOf(spellings), 'y');
  const before = bytes.length - 1;
  const last = bytes.slice(before);
  // A look at the next byte mostly spares the pattern.
  const mayFollow = Uint8Array.from({ length: 256 }, (_, byte) =>
    Number(byte < 0x20 || byte >= 0x7f || (spellings[1]?.includes(String.fromCharCode(byte)) ?? true)),
  );
  return (raw, from) => {
    for (let at = raw.indexOf(last, from + before); at >= 0; at = raw.indexOf(last, at + 1)) {
      if (at + 1 < raw.length && mayFollow[raw.charCodeAt(at + 1)] === 0) continue;
      sticky.lastIndex = at - before;
      if (sticky.test(raw)) return at;
    }
    return Infinity;
  };
}

function findNonAscii(raw: string, from: number): number {
  const pattern = /[\x80-\xff]/g;
  pattern.lastIndex = from;
  return pattern.exec(raw)?.index ?? Infinity;
}

function bytesOf(character: string): string {
  return Buffer.from(character).toString('latin1');
}
