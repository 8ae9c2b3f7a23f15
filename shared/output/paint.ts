// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are this file's subject

import { ESCAPE_CODES } from './clean.ts';
import { applyCodes, PLAIN, type Style } from './styles.ts';

export interface Span extends Style {
  text: string;
}

type Cell = { character: string; style: Style };

const TOKEN = new RegExp(String.raw`${ESCAPE_CODES.source}|[\s\S]`, 'gu');
const SEQUENCE = /^\x1b\[([\d;:]*)([mKGCD])$/;
const UNPRINTABLE = /^[\x00-\x08\x0a-\x1f\x7f-\x9f]/;
const BLANK: Cell = { character: ' ', style: PLAIN };
/** The cursor is not moved into the void beyond this, so a few bytes cannot make a huge line. */
const WIDEST_COLUMN = 500;

/** One line as a terminal would leave it: drawn over in place, and in its colours. Moves to other lines are ignored. */
export function paintLine(line: string, startStyle: Style): Span[] {
  const cells: (Cell | undefined)[] = [];
  let style = startStyle;
  let column = 0;
  const moveTo = (wanted: number): void => {
    column = Math.max(0, Math.min(wanted, Math.max(cells.length, WIDEST_COLUMN)));
  };
  for (const token of line.match(TOKEN) ?? []) {
    if (!UNPRINTABLE.test(token)) {
      cells[column++] = { character: token, style };
      continue;
    }
    const [, codes = '', command = token] = SEQUENCE.exec(token) ?? [];
    const amount = Number.parseInt(codes, 10) || 0;
    if (command === 'm') style = applyCodes(style, codes);
    else if (command === '\r') moveTo(0);
    else if (command === 'G') moveTo(amount - 1);
    else if (command === 'C') moveTo(column + (amount || 1));
    else if (command === 'D' || command === '\b') moveTo(column - (amount || 1));
    else if (command === 'K' && amount === 1) cells.fill(undefined, 0, Math.min(column + 1, WIDEST_COLUMN));
    else if (command === 'K') cells.length = amount === 2 ? 0 : Math.min(cells.length, column);
  }
  return spansOf(cells);
}

function spansOf(cells: (Cell | undefined)[]): Span[] {
  const spans: Span[] = [];
  let lastStyle: Style | undefined;
  for (const { character, style } of Array.from(cells, (cell) => cell ?? BLANK)) {
    const last = spans.at(-1);
    if (last && style === lastStyle) last.text += character;
    else spans.push({ ...style, text: character });
    lastStyle = style;
  }
  return spans;
}
