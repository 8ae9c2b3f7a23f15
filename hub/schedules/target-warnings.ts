import type { JobDefinition } from '../../shared/api/job-definition.ts';
import { groupBy } from '../db/in-groups.ts';
import type { Db } from '../db/schema.ts';
import { serversMatching } from '../runs/targets.ts';

const MAX_SELECTORS = 100;
const NAMES_SHOWN = 3;

/** A person who starts a job is told at once that it has no server. A schedule would find out at night. */
export async function warnOfTargets(tx: Db, project: string, jobs: JobDefinition[]): Promise<string[]> {
  const scheduled = jobs.filter(
    ({ steps, one, on, schedules }) => !steps && !(one && !on) && schedules.some(({ enabled }) => enabled),
  );
  const warnings: string[] = [];
  for (const [on, same] of [...groupBy(scheduled, (job) => job.on)].slice(0, MAX_SELECTORS)) {
    const more = same.length > NAMES_SHOWN ? ` and ${same.length - NAMES_SHOWN} more` : '';
    const names =
      same
        .slice(0, NAMES_SHOWN)
        .map(({ name }) => name)
        .join(', ') + more;
    if (on === undefined)
      warnings.push(`${names}: without "on", scheduled runs fail unless the project has exactly one server.`);
    else if ((await serversMatching(tx, project, on)).length === 0)
      warnings.push(
        `${names}: no server matches "${on.slice(0, 200)}", so scheduled runs fail until one does.`,
      );
  }
  return warnings;
}
