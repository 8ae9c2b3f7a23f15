import type { ReactNode } from 'react';
import type { Run, Task } from '../../../shared/api/runs.ts';

interface ViewerProps {
  run: Run;
  /** From useRun, so its `outputBytes` grows as output arrives. */
  task: Task;
  /** The line to show and mark, from 1, numbered as a search hit's is. */
  line: number | undefined;
  onLine(line: number | undefined): void;
}

export function OutputViewer({ task }: ViewerProps): ReactNode {
  return task.server;
}
