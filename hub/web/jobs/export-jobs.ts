import { api, read } from '../client/api.ts';

/** Downloads a file that `drover apply` takes. */
export async function exportJobs(name: string, jobs: object[]): Promise<void> {
  const { stringify } = await import('../../../shared/yaml.ts');
  const href = URL.createObjectURL(new Blob([stringify({ jobs })], { type: 'application/yaml' }));
  Object.assign(document.createElement('a'), { href, download: `${name}.yaml` }).click();
  URL.revokeObjectURL(href);
}

export async function exportProject(project: string): Promise<void> {
  const { jobs } = await read(api.export.$get({ query: { project } }));
  await exportJobs(`${project}-jobs`, jobs);
}
