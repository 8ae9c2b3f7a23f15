import type { Page } from '../../shared/api/fields.ts';
import type { WrittenJob } from '../../shared/api/job-definition.ts';
import type { Run } from '../../shared/api/runs.ts';
import type { JobTemplate } from '../../shared/api/templates.ts';
import { parseStructured } from '../../shared/output/structured.ts';
import type { Fleet } from './fleet.ts';

export type Values = Record<string, string | number | boolean>;

export interface Outcome {
  run: Run;
  status: Run['status'];
  outputs: Record<string, string>;
  /** Both streams, as stored. */
  output: string;
  /** The last line of stderr, without its structure. */
  error: string | undefined;
  artifacts(): Promise<Record<string, Buffer>>;
}

let jobsSaved = 0;

/** Saves a template as a job of its own, and runs it. */
export async function runTemplate(
  fleet: Fleet,
  template: string,
  params: Values,
  { rehearse, ...changes }: Partial<WrittenJob> & { rehearse?: boolean } = {},
): Promise<Outcome> {
  const { definition } = await fleet.api<JobTemplate>(`/job-templates/${template}`);
  const outside = definition.params?.find(
    (each) => /^https?:/.test(String(each.default)) && !params[each.name],
  );
  if (outside) throw new Error(`A test must not reach ${outside.default}. Give ${outside.name}.`);
  const job = { ...definition, name: `${template}-${++jobsSaved}`, ...changes };
  await fleet.apply(job);
  const run = await fleet.run({ job: job.name, params, rehearse });
  const [output, stderr] = await Promise.all([fleet.output(run), fleet.output(run, { stream: 'stderr' })]);
  if (output.includes('Traceback')) throw new Error(`${template} showed a traceback:\n${output}`);
  const last = stderr.trimEnd().split('\n').at(-1) || undefined;
  return {
    run,
    status: run.status,
    outputs: run.tasks[0]?.outputs ?? {},
    output,
    error: last && (parseStructured(last)?.message ?? last),
    artifacts: () => artifactsOf(fleet, run),
  };
}

/** For `toMatchObject`, which then shows the error of a job that should have had none. */
export const COMPLETED = { status: 'completed', error: undefined };

async function artifactsOf(fleet: Fleet, run: Run): Promise<Record<string, Buffer>> {
  const { items } = await fleet.api<Page<{ id: string; name: string }>>(`/runs/${run.id}/artifacts`);
  const found: Record<string, Buffer> = {};
  for (const { id, name } of items) {
    const response = await fleet.client.open(`/runs/${run.id}/artifacts/${id}`, {});
    found[name] = Buffer.concat(await response.toArray());
  }
  return found;
}
