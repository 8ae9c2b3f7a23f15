import type { OutputLine } from '../../../shared/api/lines.ts';
import type { Task } from '../../../shared/api/runs.ts';
import type { Level } from '../../../shared/output/levels.ts';
import type { LineRange } from '../../../shared/output/line-ranges.ts';
import { formatSize, MB } from '../../../shared/units.ts';
import { askLines, askText } from './ask.ts';
import { countLines } from './counts.ts';

const MOST_BYTES = 16 * MB;
const MOST_LINES = 20_000;

export function allText(task: Task): Promise<string> {
  if (task.outputBytes <= MOST_BYTES) return askText(task, 'clean');
  const sizes = `the output has ${formatSize(task.outputBytes)}, and at most ${formatSize(MOST_BYTES)} can be copied`;
  return Promise.reject(new Error(`${sizes}. Download it, or select some lines.`));
}

/** The lines between two positions, as they are shown. */
export async function textOfRange(
  task: Task,
  [first, last]: LineRange,
  { level, isTerminal }: { level: Level | undefined; isTerminal: boolean },
): Promise<string> {
  const tooMuch = `select at most ${countLines(MOST_LINES)} and ${formatSize(MOST_BYTES)}, or download the output.`;
  if (last - first >= MOST_LINES) throw new Error(tooMuch);
  const shown = ({ text, spans }: OutputLine): string =>
    isTerminal && spans ? spans.map((span) => span.text).join('') : text;
  let text = '';
  for (let from: number | null = first; from !== null; ) {
    const page = await askLines(task, [[from, last]], level);
    for (const line of page.items) text += `${shown(line)}\n`;
    if (text.length > MOST_BYTES) throw new Error(tooMuch);
    from = page.next;
  }
  return text;
}
