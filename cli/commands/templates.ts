import { type Command, Option } from 'commander';
import type { WrittenJob } from '../../shared/api/job-definition.ts';
import type { Applied } from '../../shared/api/jobs.ts';
import { type JobTemplate, TEMPLATE_CATEGORIES, type WrittenParameter } from '../../shared/api/templates.ts';
import { callAndShow, clientCommand, listAndShow } from '../client/actions.ts';
import { type ClientFlags, connect, withClientFlags } from '../client/connection.ts';
import { HubRefusal, path } from '../client/hub-client.ts';
import { examples, keyValues, listCommand, onlyOnce } from '../program.ts';
import { show } from '../view/table.ts';

interface UseFlags extends ClientFlags {
  name?: string;
  on?: string;
  param?: Record<string, string>;
  cron?: string;
  tz?: string;
  project?: string;
  dryRun?: boolean;
}

export function addTemplatesCommands(program: Command): void {
  const templates = program
    .command('templates')
    .description('list, show and use ready-made jobs')
    .addHelpText(
      'after',
      examples(
        "drover templates use disk-monitor --on all -p MAX_USED_PERCENT=85 --cron '*/15 * * * *'",
        'drover templates show pg-backup > backup.yaml',
      ),
    );

  withClientFlags(
    listCommand(templates)
      .description('list templates')
      .addOption(new Option('--category <name>', 'only those of this category').choices(TEMPLATE_CATEGORIES))
      .option('--search <text>', 'only those with this text in their name or description'),
  ).action((flags: ClientFlags & { category?: string; search?: string }) =>
    listAndShow<JobTemplate>(flags, '/job-templates', {
      query: { category: flags.category, search: flags.search },
      header: ['TEMPLATE', 'CATEGORY', 'DESCRIPTION'],
      row: ({ name, category, description }) => [name, category, description],
      none: 'No template matches. List them all with: drover templates',
    }),
  );

  clientCommand(templates, 'show <name>', 'print a template, as a file for "drover apply"').action(
    async (name: string, flags: ClientFlags) => {
      const { stringify } = await import('../yaml.ts');
      await callAndShow<JobTemplate>(
        flags,
        path`/job-templates/${name}`,
        {},
        ({ programs, definition }) =>
          `# Its servers need: ${programs.join(', ')}\n${stringify({ jobs: [definition] })}`,
      );
    },
  );

  withClientFlags(
    templates
      .command('use <name>')
      .description('save a template as a new job')
      .option('--name <job>', "the job's name (default: the template's)")
      .option('--on <selector>', 'which servers it runs on', onlyOnce)
      .option('-p, --param <KEY=VALUE>', "a parameter's default; may be repeated", keyValues)
      .option('--cron <expression>', "when it runs, such as '0 2 * * *' or @hourly")
      .option('--tz <zone>', 'the time zone of --cron (default: UTC)')
      .option('--project <name>', "the project (default: default, or an API key's own)")
      .option('--dry-run', 'check it, and save nothing'),
  ).action(use);
}

async function use(name: string, flags: UseFlags): Promise<void> {
  const hub = connect(flags);
  const template = await hub.call<JobTemplate>(path`/job-templates/${name}`);
  const job = toJob(template, flags);
  const body = { jobs: [job], project: flags.project, dryRun: flags.dryRun, ifVersions: { [job.name]: 0 } };
  const applied = await hub.call<Applied>('/apply', { method: 'POST', body }).catch((error) => {
    throw error instanceof HubRefusal ? new Error(inTermsOfFlags(error, job.name)) : error;
  });
  show(flags, applied, ({ dryRun, warnings }) =>
    [
      ...warnings.map((warning) => `Warning: ${warning}`),
      dryRun ? `Would save the job ${job.name}. Nothing was saved.` : nextSteps(template, job, flags),
    ].join('\n'),
  );
}

function toJob({ name: template, definition }: JobTemplate, flags: UseFlags): WrittenJob {
  const { name = template, on, param: values = {}, cron, tz } = flags;
  const { script, params: declared = [], ...settings } = definition;
  for (const key of Object.keys(values)) {
    const parameter = declared.find((each) => each.name === key);
    if (!parameter)
      throw new Error(
        `${template} has no parameter ${key}. It has: ${declared.map((each) => each.name).join(', ')}`,
      );
    if (parameter.type === 'password') {
      throw new Error(
        `${key} is a password, and whoever can read a job can read its defaults. Leave it out, and run: drover secrets set ${key}${projectFlag(flags)}`,
      );
    }
  }
  if (tz !== undefined && cron === undefined) throw new Error('--tz goes with --cron.');
  // An empty value, as from a shell variable that is not set, must not widen a default such as PATTERNS.
  const empty = declared.find((each) => values[each.name] === '' && each.default !== undefined);
  if (empty)
    throw new Error(`-p ${empty.name} is empty. Give it a value, or leave it out to get ${empty.default}`);
  const params = declared.map((each) => (values[each.name] ? { ...each, default: values[each.name] } : each));
  if (cron !== undefined && params.some(isMissing))
    throw new Error(`A schedule needs every required value. Add${valueFlags(params)}`);
  const schedules = cron === undefined ? undefined : [{ cron, timezone: tz }];
  return { ...settings, name, on, schedules, params, script };
}

/** The hub names a field of the job, such as `jobs.0.schedules.0.cron`. */
function inTermsOfFlags({ code, message }: HubRefusal, name: string): string {
  if (code === 'JOB_CHANGED')
    return `The job ${name} exists already, and was left as it is. Choose another --name.`;
  return message
    .replace(/^jobs\.0\.params\.\d+\.default: /, '')
    .replace(/^jobs\.0\.schedules\.0\.timezone: /, '--tz: ')
    .replace(/^jobs\.0\.schedules\.0(\.cron)?: /, '--cron: ')
    .replace(/^jobs\.0\.(name|on): /, '--$1: ');
}

function nextSteps(
  { programs }: JobTemplate,
  { name, params = [], rehearsal }: WrittenJob,
  flags: UseFlags,
): string {
  const project = projectFlag(flags);
  const run = `drover run ${name}${project}${valueFlags(params)}`;
  const secrets = params
    .filter(({ type }) => type === 'password')
    .map(
      (each) => `drover secrets set ${each.name}${project}${each.required ? '' : '    # if it needs one'}`,
    );
  const when = flags.cron === undefined ? '' : `, to run at "${flags.cron}" (${flags.tz ?? 'UTC'})`;
  const steps = [...secrets, ...(rehearsal ? [`${run} --rehearse    # changes and sends nothing`] : []), run];
  return [
    `Saved the job ${name}${when}. Its servers need: ${programs.join(', ')}.`,
    'Next:',
    ...steps.map((step) => `  ${step}`),
  ].join('\n');
}

function isMissing({ required, type, default: value }: WrittenParameter): boolean {
  return required === true && type !== 'password' && value === undefined;
}

function valueFlags(params: WrittenParameter[]): string {
  return params
    .filter(isMissing)
    .map(({ name }) => ` -p ${name}=...`)
    .join('');
}

function projectFlag({ project }: UseFlags): string {
  return project === undefined ? '' : ` --project ${project}`;
}
