import type { LinePage, OutputLine } from '../../../shared/api/lines.ts';
import { LEVELS } from '../../../shared/output/levels.ts';
import { LINE_LIMITS } from '../../../shared/output/line-limits.ts';
import { paintLine } from '../../../shared/output/paint.ts';
import { parseStructured, renderStructured } from '../../../shared/output/structured.ts';
import { PLAIN } from '../../../shared/output/styles.ts';
import { KB } from '../../../shared/units.ts';
import { isoTime } from '../../http/paging.ts';
import type { LineIndex, Pace } from './line-index.ts';
import { type RawLine, textOf } from './line-walk.ts';
import { type Selection, selectLines } from './select-lines.ts';

/** Of stored output. The JSON for it is larger. */
const PAGE_BYTES = 512 * KB;

/** `startedAt` is the task's. */
export async function readLinePage(
  index: LineIndex,
  selection: Selection,
  startedAt: number,
  pace: Pace,
): Promise<LinePage> {
  const page: LinePage = { items: [], next: null };
  let bytes = 0;
  for await (const { lines, areUnfinished, next } of selectLines(index, selection, pace)) {
    for (const { line, position } of lines) {
      if (page.items.length >= LINE_LIMITS.linesPerPage || bytes >= PAGE_BYTES)
        return { ...page, next: position };
      const time = isoTime(startedAt + line.elapsedMs);
      page.items.push({ position, time, ...present(line), ...(areUnfinished && { unfinished: true }) });
      bytes += line.raw.length;
      await pace.giveWay();
    }
    page.next = next;
    if (page.items.length > 0 && pace.isLate()) break;
  }
  return page;
}

function present(line: RawLine): Omit<OutputLine, 'position' | 'time'> {
  const { number, stream, elapsedMs, cutBytes, style, severity } = line;
  const written = Buffer.from(line.raw, 'latin1').toString();
  const clean = textOf(line);
  const entry = parseStructured(clean);
  const text = entry ? renderStructured(entry) : clean;
  const isPlain = style === PLAIN && (written === text || written === `${text}\r`);
  return {
    number,
    stream,
    elapsedMs,
    text,
    level: entry?.level ?? LEVELS[severity],
    spans: isPlain ? undefined : paintLine(written, style),
    cutBytes: cutBytes || undefined,
  };
}
