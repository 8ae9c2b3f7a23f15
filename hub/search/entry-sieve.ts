/**
 * Picks the structured lines that could hold a text once they are put into words. `count=3` is `"count":3` in the JSON,
 * so only the words of the text are looked for, each by itself and in any case.
 */
import { STRUCTURED_MARKER } from '../../shared/output/structured.ts';
import { spellingsPattern } from './sieve.ts';

/** The longest few words rule out nearly every line, and a long pattern is slow to compile. */
const MOST_WORDS = 4;
/** A word has nothing that JSON escapes, or that is put between the parts of an entry. The group is the next one's start. */
const WORD = /[^\s"\\=[\]{}():,/%\ufffd]{1,32}(?= ([A-Za-z0-9])|)/gu;
/** What can follow in the JSON where a space is shown: the end of a string or a number, or a control character. */
const BREAK = String.raw`["\\,}.\x7f\xc2]`;
/** JSON may spell any character beyond ASCII this way. */
const ESCAPED = String.raw`\\u`;

/** Raw output is a latin1 string here: one character for each byte. */
export class EntrySieve {
  private readonly words: RegExp[];

  constructor(text: string) {
    const words = [...text.matchAll(WORD)].sort((a, b) => b[0].length - a[0].length).slice(0, MOST_WORDS);
    this.words = words.map(([word, next]) => {
      const stored = spellingsPattern(word) + (next ? `(?: ${spellingsPattern(next)}|${BREAK})` : '');
      const escaped = /\P{ASCII}/u.test(word) ? [ESCAPED] : [];
      return new RegExp([stored, ...escaped, ...sourcesOf(word.toLowerCase(), text)].join('|'));
    });
  }

  /** Each line as where it starts and its bytes, without the newline. */
  *lines(raw: string): Generator<[start: number, line: string]> {
    let at = raw.indexOf(STRUCTURED_MARKER);
    if (at < 0 || !this.hasEveryWord(raw)) return;
    while (at >= 0) {
      const start = raw.lastIndexOf('\n', at) + 1;
      const newline = raw.indexOf('\n', at);
      const end = newline < 0 ? raw.length : newline;
      const line = raw.slice(start, end);
      if (this.hasEveryWord(line)) yield [start, line];
      at = raw.indexOf(STRUCTURED_MARKER, end);
    }
  }

  private hasEveryWord(raw: string): boolean {
    return this.words.every((word) => word.test(raw));
  }
}

/** What in the JSON can make a word that is shown but not stored: "Saved", "after 1m5s", or a percentage. */
function sourcesOf(word: string, text: string): string[] {
  const isDuration = /^[\d.dhms]{1,6}$/.test(word) && !/\d{4}/.test(word);
  const isPercentage = /^\d+$/.test(word) && (Number(word) <= 100 || text.includes('%'));
  return [
    ...('saved'.includes(word) ? ['"artifact"'] : []),
    ...('after'.includes(word) || isDuration ? ['"seconds"'] : []),
    ...(isPercentage ? ['"progress"'] : []),
  ];
}
