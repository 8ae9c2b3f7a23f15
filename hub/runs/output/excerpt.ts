import type { Run, Task } from '../../../shared/api/runs.ts';
import { KB, MB } from '../../../shared/units.ts';
import type { StoredOutput } from './stored-output.ts';

const TASK_BYTES = 64 * KB;
const RUN_BYTES = 8 * MB;

/** Adds the start of each task's output, which for most commands spares the caller a second request. */
export async function withExcerpts(run: Run, stored: StoredOutput): Promise<Run> {
  const limit = Math.min(TASK_BYTES, Math.floor(RUN_BYTES / run.tasks.length));
  const tasks: Task[] = [];
  for (const task of run.tasks) {
    const parts = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
    for await (const records of stored.ofTask(task.id, 0, Math.min(limit, task.outputBytes))) {
      for (const { stream, data } of records) parts[stream === 'stdout' ? stream : 'stderr'].push(data);
    }
    const [stdout = '', stderr = ''] = [parts.stdout, parts.stderr].map((list) =>
      Buffer.concat(list).toString(),
    );
    tasks.push({
      ...task,
      output: { stdout, stderr, truncated: task.outputBytes > limit || task.droppedBytes > 0 },
    });
  }
  return { ...run, tasks };
}
