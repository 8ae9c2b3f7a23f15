import { existsSync, readdirSync, renameSync, statSync } from 'node:fs';
import { DAY } from '../../shared/units.ts';
import { readLink } from '../files.ts';
import { ENVIRONMENTS_LINK } from '../programs/python.ts';
import { removeTree } from './remove-tree.ts';
import { TaskFolder } from './task-folder.ts';
import type { WorkArea } from './work-area.ts';

/** Longer than a month, so that a monthly job keeps its environment. */
const UNUSED_MS = 40 * DAY;
const DOOMED = '.doomed';

/** Removes the folders of tasks that were forgotten, and the Python environments of jobs that no longer run here. */
export async function sweep(area: WorkArea, isClaimed: (taskId: string) => boolean): Promise<void> {
  const namesIn = (folder: string): string[] =>
    existsSync(area.path(folder)) ? readdirSync(area.path(folder)) : [];
  for (const taskId of namesIn('tasks')) {
    if (!isClaimed(taskId)) await new TaskFolder(area, taskId).remove();
  }
  // With no pause between looking and renaming, in which a task could start.
  const inUse = new Set(
    namesIn('tasks').map((taskId) => readLink(area.path('tasks', taskId, ENVIRONMENTS_LINK))),
  );
  for (const path of namesIn('python').map((name) => area.path('python', name))) {
    const isUnused = !inUse.has(path) && Date.now() - statSync(path).mtimeMs > UNUSED_MS;
    if (isUnused && !path.endsWith(DOOMED)) renameSync(path, `${path}.${Date.now()}${DOOMED}`);
  }
  for (const name of namesIn('python')) {
    if (name.endsWith(DOOMED)) await removeTree(area.path('python', name), area);
  }
}
