// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are this file's subject

import type { Lines } from './lines.ts';

/** Control strings (window titles, links), control sequences (colour, cursor) and two-character escapes. */
export const ESCAPE_CODES =
  /\x1b[\]PX^_][^\x07\x1b\n]*(?:\x07|\x1b\\)?|\x1b\[[0-?]*[ -/]*[@-~]?|\x1b[ -/]*[0-~]?/g;
/** Moving to the first column, which progress bars use in place of a carriage return. */
const TO_FIRST_COLUMN = /\x1b\[[01]?G/g;
const CONTROLS = /[\x00-\x07\x0b\x0c\x0e-\x1f\x7f-\x9f]/g;
const NEEDS_CLEANING = /[\x00-\x08\x0b-\x1f\x7f-\x9f]/;

/**
 * Makes lines from a `LineSplitter` plain text: no escape codes or control characters,
 * and only the last state of a line that was drawn again and again.
 */
export function cleanLines({ data, broken }: Lines): string {
  const text = data.toString('utf8');
  if (!NEEDS_CLEANING.test(text)) return text;
  const plain = text.replace(TO_FIRST_COLUMN, '\r').replace(ESCAPE_CODES, '').replace(CONTROLS, '');
  // An overlong line that was broken after a redraw: the drawing that replaces it is still to come.
  const isReplaced = broken && text.endsWith('\r');
  const lines = (isReplaced ? plain.slice(0, plain.lastIndexOf('\n') + 1) : plain).split('\n');
  return lines.map(lastDrawing).join('\n');
}

function lastDrawing(line: string): string {
  const drawing = line.split('\r').findLast((part) => part !== '') ?? '';
  if (!drawing.includes('\b')) return drawing;
  const cells: string[] = [];
  let column = 0;
  for (const character of drawing) {
    if (character === '\b') column = Math.max(0, column - 1);
    else cells[column++] = character;
  }
  return cells.join('');
}

/** Makes text from a server safe to show on one line of a terminal. */
export function printable(text: string): string {
  return text.replace(/[\x00-\x1f\x7f-\x9f]+/g, ' ');
}
