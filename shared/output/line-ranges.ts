import { LINE_LIMITS } from './line-limits.ts';

/** Both ends count. `last` may be Infinity. */
export type LineRange = [first: number, last: number];

/** Reads `7`, `10-20` or `100-`, or several of them in rising order, joined by commas. */
export function parseLineRanges(text: string): LineRange[] {
  const ranges: LineRange[] = [];
  for (const part of text.split(',')) {
    const [, from, dash, to] = /^([1-9]\d{0,11})(?:(-)([1-9]\d{0,11})?)?$/.exec(part) ?? [];
    if (!from) throw new Error('Write lines like 7, 10-20 or 100-. The first is 1.');
    const first = Number(from);
    const last = dash ? Number(to ?? Infinity) : first;
    if (last < first || first <= (ranges.at(-1)?.[1] ?? 0))
      throw new Error('Write the lines in rising order, and each only once.');
    ranges.push([first, last]);
  }
  if (ranges.length > LINE_LIMITS.rangesPerPage)
    throw new Error(`Ask for at most ${LINE_LIMITS.rangesPerPage} ranges at once.`);
  return ranges;
}

export function formatLineRanges(ranges: LineRange[]): string {
  return ranges.map(([first, last]) => `${first}-${last === Infinity ? '' : last}`).join(',');
}

/** What is left of them from that line on. */
export function rangesFrom(ranges: LineRange[], line: number): LineRange[] {
  return ranges.filter(([, last]) => last >= line).map(([first, last]) => [Math.max(first, line), last]);
}
