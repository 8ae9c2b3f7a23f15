import type { ReactNode } from 'react';
import type { Outline } from '../../../shared/api/lines.ts';
import type { Run, Task } from '../../../shared/api/runs.ts';
import { splitCap } from '../../../shared/limits.ts';
import { LINE_LIMITS } from '../../../shared/output/line-limits.ts';
import { isFinal } from '../../../shared/statuses.ts';
import { formatSize } from '../../../shared/units.ts';
import { Button } from '../ui/button.tsx';
import { Notice } from '../ui/states.tsx';
import { countLines, formatCount } from './counts.ts';

interface NoticeProps {
  run: Run;
  task: Task;
  outline: Outline | undefined;
  line: number | undefined;
  isSearching: boolean;
  error: Error | undefined;
  onRetry(): void;
  onGoTo(line: number): void;
}

/** Says in what way the output that is shown is not all of it. */
export function OutputNotices(props: NoticeProps): ReactNode {
  const { run, task, outline, line, isSearching, error, onRetry, onGoTo } = props;
  const { headBytes, tailBytes } = splitCap(run.maxOutputBytes);
  const isOver = isFinal(task.status);
  const gap = outline?.firstGap;
  const isCounted = outline?.complete && outline.bytes >= task.outputBytes;
  return (
    <>
      {error && (
        <Notice tone="bad" action={<Button onClick={onRetry}>Try again</Button>}>
          {error.message}
        </Notice>
      )}
      {task.droppedBytes > 0 && (
        <Notice tone="warn" action={gap && <Button onClick={() => onGoTo(gap)}>Show where</Button>}>
          This output was cut: {formatSize(task.droppedBytes)} were not kept, and the download lacks them too.
          {task.outputBytes >= headBytes && ` The run’s output cap is ${formatSize(run.maxOutputBytes)}.`}
        </Notice>
      )}
      {!isOver && task.outputBytes >= headBytes && (
        <Notice>
          The first {formatSize(headBytes)} are here, which is all that is sent live. The last{' '}
          {formatSize(tailBytes)} follow when the task ends.
        </Notice>
      )}
      {isCounted && isOver && line !== undefined && line > outline.lines && (
        <Notice>
          There is no line {formatCount(line)}. This output has {countLines(outline.lines)}.
        </Notice>
      )}
      {isSearching && !!outline?.cutLines && (
        <Notice>Of {countLines(outline.cutLines, 'very long')}, only the first 64 KB are searched.</Notice>
      )}
      {outline?.hasMoreFolds && (
        <p className="soft">
          Only the first {formatCount(LINE_LIMITS.foldsOfEachKind)} folds of each kind are offered.
        </p>
      )}
    </>
  );
}
