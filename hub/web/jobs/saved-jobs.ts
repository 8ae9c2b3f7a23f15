import type { UseQueryResult } from '@tanstack/react-query';
import type { WrittenJob } from '../../../shared/api/job-definition.ts';
import type { Applied, Job } from '../../../shared/api/jobs.ts';
import { api, read, segment } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';

export type SavedJob = Omit<Job, 'definition'> & { definition: WrittenJob };
export type WrittenStep = NonNullable<WrittenJob['steps']>[number];
export type WrittenSchedule = NonNullable<WrittenJob['schedules']>[number];

export interface JobName {
  project: string;
  name: string;
}

/** For the routes under /jobs/{name}. */
export function aboutJob({ project, name }: JobName): {
  param: { name: string };
  query: { project: string };
} {
  return { param: { name: segment(name) }, query: { project } };
}

export async function readJob(job: JobName): Promise<SavedJob> {
  return (await read(api.jobs[':name'].$get(aboutJob(job)))) as unknown as SavedJob;
}

export function useJob(job: JobName, enabled = true): UseQueryResult<SavedJob> {
  return useAnswer(['job', job.project, job.name], () => readJob(job), { on: ['runs'], enabled });
}

export function useJobGroups(project: string | undefined): { categories: string[]; tags: string[] } {
  const { data } = useAnswer(['job-groups', project], () =>
    read(api['job-groups'].$get({ query: { project } })),
  );
  return data ?? { categories: [], tags: [] };
}

/** Refused unless the job is still at `version`, which is 0 for a new one. */
export function saveJob(project: string, job: WrittenJob, version: number, dryRun = false): Promise<Applied> {
  return read(
    api.apply.$post({ json: { project, jobs: [job], dryRun, ifVersions: { [job.name]: version } } }),
  );
}
