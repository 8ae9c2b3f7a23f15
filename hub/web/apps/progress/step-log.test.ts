import { expect, test } from 'vitest';
import { progressLine } from '../../../../shared/catalog/progress.ts';
import { EMPTY_LOG, withLines } from './step-log.ts';

const LINES = [
  '  Waiting for its turn',
  progressLine({ step: 'preflight', status: 'skipped' }, 'done before (attempt 1)'),
  progressLine({ step: 'install', status: 'running' }),
  '    indented',
  `  ${progressLine({ step: 'health', status: 'done' })}`,
  progressLine({ step: 'install', status: 'done' }),
  progressLine({ step: 'health', status: 'running' }),
  progressLine({ step: 'health', status: 'failed' }),
  progressLine({ step: 'install', status: 'undoing' }),
  '  removed',
  progressLine({ step: 'install', status: 'undone' }),
].map((text, index) => ({ text, number: index + 1 }));

test('each step gets its own lines, wherever the output is cut into pages', () => {
  for (let cut = 0; cut <= LINES.length; cut++) {
    const { parts, read } = withLines(withLines(EMPTY_LOG, LINES.slice(0, cut)), LINES.slice(cut));
    expect(read).toBe(LINES.length);
    expect(parts).toMatchObject({
      other: { lines: ['Waiting for its turn'] },
      preflight: { lines: [], note: 'done before (attempt 1)' },
      install: { start: 3, lines: ['  indented', '[9/9] ✓ Health check: done', '— Undoing —', 'removed'] },
      health: { lines: [] },
    });
  }
});
