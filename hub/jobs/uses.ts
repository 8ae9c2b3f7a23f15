/** No change to a job may break a workflow that uses it. */
import type { JobDefinition } from '../../shared/api/job-definition.ts';
import { errorMessage } from '../../shared/errors.ts';
import { ApiError } from '../api-error.ts';
import type { Db } from '../db/schema.ts';
import { checkWorkflow } from '../workflows/check-workflow.ts';
import { at } from './field-error.ts';
import { definitionOf, findJob } from './versions.ts';

export async function checkUses(tx: Db, project: string, changed: JobDefinition[]): Promise<void> {
  const saved = await workflowsOf(tx, project);
  const jobs = new Map([...saved, ...changed].map((definition) => [definition.name, definition]));
  for (const { steps = [] } of jobs.values()) {
    for (const { job } of steps) {
      const row = job === undefined || jobs.has(job) ? undefined : await findJob(tx, project, job);
      if (row) jobs.set(row.name, definitionOf(row));
    }
  }
  for (const [index, definition] of changed.entries()) {
    if (definition.steps) at(`jobs.${index}`, () => checkWorkflow(definition, jobs));
  }
  for (const workflow of saved.filter((definition) => jobs.get(definition.name) === definition)) {
    try {
      checkWorkflow(workflow, jobs);
    } catch (error) {
      throw inUse(
        `This would break the workflow ${workflow.name}, at ${errorMessage(error)} Change both together.`,
      );
    }
  }
}

export async function requireUnused(tx: Db, project: string, name: string): Promise<void> {
  const users = (await workflowsOf(tx, project)).filter(({ steps }) =>
    steps?.some(({ job }) => job === name),
  );
  if (users.length > 0)
    throw inUse(
      `The job ${name} is a step of ${users.map((user) => user.name).join(', ')}. Change that first.`,
    );
}

async function workflowsOf(tx: Db, project: string): Promise<JobDefinition[]> {
  const rows = await tx
    .selectFrom('jobVersions')
    .select('definition')
    .where((eb) => eb.and({ project, isCurrent: 1 }))
    .where('definition', 'like', '%"steps":%')
    .execute();
  return rows.map(definitionOf).filter(({ steps }) => steps);
}

function inUse(message: string): ApiError {
  return new ApiError(409, 'JOB_IN_USE', message);
}
