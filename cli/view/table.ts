import { printable } from '../../shared/output/clean.ts';
import { formatDuration, SECOND } from '../../shared/units.ts';
import { paint, type Style, shorten } from './style.ts';

export type Cell = string | { text: string; style: Style };

const GAP = '  ';

/** Aligned columns. With `fit`, the last one is cut to a terminal's width. */
export function formatTable(
  stream: NodeJS.WriteStream,
  header: string[],
  rows: Cell[][],
  { fit = false } = {},
): string {
  const titles = header.map((text): Cell => ({ text, style: 'dim' }));
  const all = (titles.length > 0 ? [titles, ...rows] : rows).map((row) =>
    row.map((cell) =>
      typeof cell === 'string' ? { text: printable(cell) } : { ...cell, text: printable(cell.text) },
    ),
  );
  const widths = (all[0] ?? []).map((_, column) =>
    all.reduce((most, row) => Math.max(most, row[column]?.text.length ?? 0), 0),
  );
  const before = widths.slice(0, -1).reduce((sum, width) => sum + width + GAP.length, 0);
  const room = fit && stream.isTTY ? Math.max(20, stream.columns - before) : Infinity;
  const line = (row: { text: string; style?: Style }[]): string =>
    row
      .map(({ text, style }, column) => {
        const fitted = column < row.length - 1 ? text.padEnd(widths[column] ?? 0) : shorten(text, room);
        return paint(stream, style, fitted);
      })
      .join(GAP)
      .trimEnd();
  return all.map((row) => `${line(row)}\n`).join('');
}

/** Prints the API's answer as JSON, or else as `describe` puts it for people. */
export function show<Answer>(
  flags: { json?: boolean },
  answer: Answer,
  describe: (answer: Answer) => string,
): void {
  process.stdout.write(
    flags.json ? `${JSON.stringify(answer, null, 2)}\n` : describe(answer).replace(/\n?$/, '\n'),
  );
}

export function ago(time: string | null): string {
  if (!time) return 'never';
  const elapsed = Date.now() - Date.parse(time);
  return elapsed < SECOND ? 'just now' : `${formatDuration(elapsed - (elapsed % SECOND))} ago`;
}

export function fromNow(time: string | null): string {
  if (!time) return '-';
  const left = Date.parse(time) - Date.now();
  return left <= 0 ? 'now' : `in ${formatDuration(Math.ceil(left / SECOND) * SECOND)}`;
}

export function formatLabels(labels: Record<string, string>): string {
  return Object.entries(labels)
    .map(([key, value]) => `${key}=${value}`)
    .join(',');
}

/** Names and values, one pair to a line. Empty ones are left out. */
export function formatDetails(details: Record<string, Cell | null | undefined>): string {
  const rows = Object.entries(details).flatMap(([text, value]): Cell[][] =>
    value ? [[{ text, style: 'dim' }, value]] : [],
  );
  return formatTable(process.stdout, [], rows);
}
