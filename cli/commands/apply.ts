import { readFileSync, statSync } from 'node:fs';
import type { Command } from 'commander';
import type { Applied, Exported } from '../../shared/api/jobs.ts';
import { errorMessage } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import { formatSize } from '../../shared/units.ts';
import { callAndShow, clientCommand, PROJECT_FLAG, type ProjectFlags } from '../client/actions.ts';
import { connect, withClientFlags } from '../client/connection.ts';
import { HubRefusal } from '../client/hub-client.ts';
import { examples } from '../program.ts';
import { formatChanges, formatDiffs, printWarnings } from '../view/applied.ts';
import { ask, decodeStrictly, readStdin } from '../view/prompt.ts';
import { show } from '../view/table.ts';
import type { YamlFile } from '../yaml.ts';

type ApplyFlags = ProjectFlags & { file: string; dryRun?: boolean; yes?: boolean };

export function addApplyCommands(program: Command): void {
  withClientFlags(
    program
      .command('apply')
      .description('show how the jobs in a YAML file differ, and save them: all of them, or none')
      .requiredOption('-f, --file <file>', 'the file, or - for stdin')
      .option(...PROJECT_FLAG)
      .option('--dry-run', 'only show what would change')
      .option('-y, --yes', 'do not ask first; only a terminal is ever asked')
      .addHelpText('after', examples('drover apply -f jobs.yaml --dry-run')),
  ).action(apply);

  clientCommand(
    program,
    'export',
    'print a project\'s jobs, as a file for "drover apply"',
    PROJECT_FLAG,
  ).action(async (flags: ProjectFlags) => {
    const { stringify } = await import('../yaml.ts');
    await callAndShow<Exported>(flags, '/export', { query: { project: flags.project } }, stringify);
  });
}

async function apply(flags: ApplyFlags): Promise<void> {
  const { project, dryRun = false, json } = flags;
  const name = flags.file === '-' ? 'stdin' : flags.file;
  const { readYaml } = await import('../yaml.ts');
  const file = readYaml(decodeStrictly(await readSource(flags.file), name), name);
  const jobs = jobsIn(file, name);
  const hub = connect(flags);
  const send = (body: object): Promise<Applied> =>
    hub
      .call<Applied>('/apply', { method: 'POST', body: { jobs, project, ...body } })
      .catch((error) => Promise.reject(withLine(error, file, name)));
  if (json) return show(flags, await send({ dryRun }), () => '');

  const plan = await send({ dryRun: true });
  process.stdout.write(formatDiffs(plan));
  printWarnings(plan);
  if (dryRun) return show(flags, plan, () => `${formatChanges(plan)}This was a dry run. Nothing was saved.`);
  const isAsked = process.stdin.isTTY && process.stdout.isTTY && !flags.yes;
  if (
    isAsked &&
    plan.jobs.some(({ change }) => change !== 'unchanged') &&
    !/^y/i.test(await ask('Save this? [y/N] '))
  )
    throw new Error('Nothing was saved.');
  // What is saved is what was shown.
  const ifVersions = Object.fromEntries(plan.jobs.map((job) => [job.name, job.previousVersion]));
  show(flags, await send({ ifVersions }), formatChanges);
}

/** Keys that begin with `x-` are for holding anchors. */
function jobsIn({ content, lineOf }: YamlFile, name: string): unknown {
  const isMap = content?.constructor === Object;
  const stray = isMap
    ? Object.keys(content).find((key) => key !== 'jobs' && !key.startsWith('x-'))
    : undefined;
  if (stray !== undefined)
    throw new Error(
      `${name}, line ${lineOf([stray]) ?? 1}: "${stray}" is not known. The file holds "jobs:", with a list of jobs.`,
    );
  if (isMap && 'jobs' in (content as object)) return (content as { jobs: unknown }).jobs;
  throw new Error(`${name}, line 1: The file must hold "jobs:", with a list of jobs.`);
}

/** The hub names the field, such as jobs.0.timeout. */
function withLine(error: unknown, { lineOf }: YamlFile, name: string): unknown {
  const [, field, key] = /^(jobs[\w.]*): (?:Unrecognized keys?: "([^"]*)")?/.exec(errorMessage(error)) ?? [];
  if (!(error instanceof HubRefusal) || !field) return error;
  const line = lineOf([...field.split('.'), ...(key ? [key] : [])]);
  const cause = error.message
    .replace(/Invalid input: expected \w+, received null\.?$/, 'It has no value. Give one, or take it out.')
    .replace(/(?<![.?])$/, '.');
  return new Error(`${name}, line ${line ?? 1}: ${cause} Nothing was saved.`);
}

async function readSource(file: string): Promise<Buffer> {
  if (file === '-') return readStdin(LIMITS.applyBytes);
  try {
    if (statSync(file).size <= LIMITS.applyBytes) return readFileSync(file);
  } catch (error) {
    throw new Error(`Cannot read ${file}: ${errorMessage(error)}`);
  }
  throw new Error(`${file} is over the limit of ${formatSize(LIMITS.applyBytes)}.`);
}
