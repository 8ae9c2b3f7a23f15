import { readFileSync, statSync } from 'node:fs';
import type { Command } from 'commander';
import type { Applied, Job } from '../../shared/api/jobs.ts';
import { errorMessage } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import { formatSize } from '../../shared/units.ts';
import { callAndShow, clientCommand, listAndShow } from '../client/actions.ts';
import { type ClientFlags, withClientFlags } from '../client/connection.ts';
import { HubRefusal, path } from '../client/hub-client.ts';
import { examples, listCommand } from '../program.ts';
import { decodeStrictly, readStdin } from '../view/prompt.ts';
import { ago, formatTable } from '../view/table.ts';

type JobFlags = ClientFlags & { project?: string };

const PROJECT_FLAG: [string, string] = [
  '--project <name>',
  "the project (default: default, or an API key's own)",
];

export function addJobsCommands(program: Command): void {
  const jobs = program
    .command('jobs')
    .description('list, show and delete saved jobs')
    .addHelpText('after', examples('drover jobs show restart-app', 'drover run restart-app -p SERVICE=web'));

  withClientFlags(
    listCommand(jobs).description('list jobs').option('--project <name>', 'only those of this project'),
  ).action((flags: JobFlags) =>
    listAndShow<Job>(flags, '/jobs', {
      query: { project: flags.project },
      header: ['JOB', 'PROJECT', 'VERSION', 'CHANGED', 'ON', 'DESCRIPTION'],
      row: ({ name, project, version, updatedAt, definition: { on = '-', description = '' } }) => [
        name,
        project,
        String(version),
        ago(updatedAt),
        String(on),
        String(description),
      ],
      none: 'No jobs found. Save some with: drover apply -f FILE',
    }),
  );

  clientCommand(jobs, 'show <name>', 'print a job, as a file for "drover apply"', PROJECT_FLAG).action(
    async (name: string, flags: JobFlags) => {
      const { stringify } = await import('../yaml.ts');
      await callAndShow<Job>(
        flags,
        path`/jobs/${name}`,
        { query: { project: flags.project } },
        ({ definition }) => stringify({ jobs: [definition] }),
      );
    },
  );

  clientCommand(jobs, 'delete <name>', 'delete a job; its runs stay', PROJECT_FLAG).action(
    (name: string, flags: JobFlags) =>
      callAndShow(
        flags,
        path`/jobs/${name}`,
        { method: 'DELETE', query: { project: flags.project } },
        () => `Deleted ${name}.`,
      ),
  );

  withClientFlags(
    program
      .command('apply')
      .description('save the jobs in a YAML file: all of them, or none')
      .requiredOption('-f, --file <file>', 'the file, or - for stdin')
      .option(...PROJECT_FLAG)
      .option('--dry-run', 'say what would change')
      .addHelpText('after', examples('drover apply -f jobs.yaml --dry-run')),
  ).action(apply);
}

async function apply(flags: JobFlags & { file: string; dryRun?: boolean }): Promise<void> {
  const { file, project, dryRun } = flags;
  const { isNode, keepValuesAsWritten, LineCounter, parseDocument } = await import('../yaml.ts');
  const lineCounter = new LineCounter();
  const document = parseDocument(decodeStrictly(await readSource(file), file), {
    lineCounter,
    prettyErrors: false,
    merge: true,
  });
  const placeOf = (offset = 0): string => `${file}, line ${lineCounter.linePos(offset).line}`;
  const [syntaxError] = document.errors;
  if (syntaxError) throw new Error(`${placeOf(syntaxError.pos[0])}: ${syntaxError.message}`);
  keepValuesAsWritten(document);
  const content: unknown = document.toJS();
  if (content?.constructor !== Object || Object.keys(content).join() !== 'jobs') {
    throw new Error(`${file} must hold "jobs:" with a list of jobs, and nothing else.`);
  }
  await callAndShow(
    flags,
    '/apply',
    { method: 'POST', body: { ...content, project, dryRun } },
    describeApplied,
  ).catch((error) => {
    // The hub names the field, such as jobs.0.timeout. The nearest part of that which is in the file gives the line.
    const field =
      error instanceof HubRefusal ? /^(jobs[\w.]*): /.exec(error.message)?.[1]?.split('.') : undefined;
    const node = field
      ?.map((_, cut) => document.getIn(field.slice(0, field.length - cut), true))
      .find(isNode);
    throw node ? new Error(`${placeOf(node.range?.[0])}: ${error.message} Nothing was saved.`) : error;
  });
}

async function readSource(file: string): Promise<Buffer> {
  if (file === '-') return readStdin(LIMITS.bodyBytes);
  try {
    if (statSync(file).size <= LIMITS.bodyBytes) return readFileSync(file);
  } catch (error) {
    throw new Error(`Cannot read ${file}: ${errorMessage(error)}`);
  }
  throw new Error(`${file} is over the limit of ${formatSize(LIMITS.bodyBytes)}.`);
}

function describeApplied({ dryRun, jobs }: Applied): string {
  const rows = jobs.map(({ name, change, version }) => [name, change, String(version)]);
  return (
    formatTable(process.stdout, ['JOB', 'CHANGE', 'VERSION'], rows) +
    (dryRun ? 'This was a dry run. Nothing was saved.' : '')
  );
}
