import type { MatchPage, MatchQuery } from '../../shared/api/lines.ts';
import { LINE_LIMITS } from '../../shared/output/line-limits.ts';
import type { LineIndex, Pace } from '../runs/output/line-index.ts';
import { selectLines } from '../runs/output/select-lines.ts';
import { Needle } from './needle.ts';

/** Counts the lines of one task that hold a text, as far as it gets in time, and lists some of them. */
export async function matchLines(
  index: LineIndex,
  outputBytes: number,
  { range: ranges, level, text, ignoreCase, skip }: MatchQuery,
  pace: Pace,
): Promise<MatchPage> {
  const needle = new Needle(text, ignoreCase);
  const page: MatchPage = { count: 0, items: [], next: null };
  for await (const { lines, next } of selectLines(index, { ranges, level, outputBytes }, pace)) {
    // The needle is far quicker on many lines at once.
    const raws = lines.map(({ line }) => line.raw);
    let [at, start] = [0, 0];
    for (const match of needle.matchesIn(raws.join('\n'))) {
      while (start < match.start) start += (raws[at++]?.length ?? 0) + 1;
      if (++page.count > skip && page.items.length < LINE_LIMITS.matchesPerPage)
        page.items.push(lines[at]?.position ?? 0);
      if (page.count % 256 === 0) await pace.giveWay();
    }
    page.next = next;
    if (lines.length > 0 && pace.isLate()) break;
  }
  return page;
}
