import type { Command } from 'commander';
import type { Workload, WorkloadDetails } from '../../shared/api/workloads.ts';
import { readEnvFile } from '../../shared/env-file.ts';
import { LIMITS } from '../../shared/limits.ts';
import { PROJECT_FLAG, type ProjectFlags } from '../client/actions.ts';
import { connect, withClientFlags } from '../client/connection.ts';
import { type HubClient, HubRefusal, path } from '../client/hub-client.ts';
import { each, NAMESPACE_FLAG, requireWhole } from '../containers/flags.ts';
import { type SpecFlags, specOf, withSpecFlags } from '../containers/spec-flags.ts';
import { DETACH_FLAG, type FollowFlags } from '../follow-run.ts';
import { examples, onlyOnce, wholeNumber } from '../program.ts';
import { readTextFile } from '../read-text-file.ts';
import { followWorkload } from './follow.ts';

type DeployFlags = ProjectFlags &
  FollowFlags &
  SpecFlags & {
    [Name in 'file' | 'image' | 'compose' | 'on' | 'runtime' | 'namespace' | 'readyTimeout']?: string;
  } & {
    envFile?: string[];
    replicas?: number;
    replace?: boolean;
  };

/** A workload runs as before without these, or has the other of `image` and `compose`. */
const NO_LOSS = ['name', 'on', 'runtime', 'pull', 'readyTimeout', 'image', 'compose'];

export function addDeployCommand(workloads: Command): void {
  const command = workloads
    .command('deploy [NAME] [COMMAND...]')
    .description('save a workload and deploy it; with only its name, deploy the saved one again')
    .usage('[options] [NAME] [-- COMMAND...]')
    .option('-f, --file <file>', 'its spec, in YAML; other flags replace its fields')
    .option('--image <image>', 'one container of this image')
    .option('--compose <file>', 'the services of this Compose file')
    .option('--replace', 'without a file: drop the fields of the saved spec that no flag gives')
    .option('--env-file <file>', 'variables, as NAME=value lines; may be repeated', each)
    .option('--on <selector>', 'which servers: "web-*", role=web, all', onlyOnce)
    .option('--runtime <kind>', 'docker, podman or kubernetes')
    .option(...NAMESPACE_FLAG)
    .option('--replicas <count>', 'on Kubernetes', wholeNumber)
    .option('--ready-timeout <duration>', 'how long it may take to run, or to become healthy (default: 2m)');
  withSpecFlags(command)
    .option(...DETACH_FLAG)
    .option(...PROJECT_FLAG)
    .addHelpText(
      'after',
      examples(
        'drover workloads deploy web --on role=web --image nginx:1.27 -p 8080:80',
        'drover workloads deploy -f workload.yaml',
        'drover workloads deploy shop --compose compose.yaml --env-file .env --secret DB_PASSWORD',
        'drover workloads deploy web --pull always',
      ),
    );
  withClientFlags(command).action(deploy);
}

async function deploy(name: string | undefined, words: string[], flags: DeployFlags): Promise<void> {
  const hub = connect(flags);
  const post = (route: string, body: object): Promise<Workload> =>
    hub.call<Workload>(route, { method: 'POST', query: { project: flags.project }, body });
  const given = await fieldsOf(flags, words);
  const hasSource = (flags.file ?? flags.image ?? flags.compose) !== undefined;
  if (!hasSource && (name === undefined || Object.keys(given).some((field) => field !== 'pull')))
    throw new Error(
      'Give the whole spec, with --file, --image or --compose. A name alone deploys the saved one again.',
    );
  if (!hasSource)
    return followWorkload(hub, await post(path`/workloads/${name ?? ''}/deploy`, given), 'deploy', flags);
  if (flags.file === undefined) {
    if (name === undefined)
      throw new Error('Give it a name, as in: drover workloads deploy web --image nginx');
    if (!flags.replace) await requireNothingDropped(hub, name, given, flags.project);
    return followWorkload(hub, await post('/workloads', { name, ...given }), 'deploy', flags);
  }

  const { readWorkloadFile, withLine } = await import('../yaml.ts');
  const file = readWorkloadFile(await read(flags.file), sourceOf(flags.file));
  const spec = { ...file.spec, ...(name && { name }), ...given };
  if (given.env && file.spec.env?.constructor === Object)
    Object.assign(spec, { env: { ...file.spec.env, ...given.env } });
  const accepted = await post('/workloads', spec).catch((error) =>
    Promise.reject(error instanceof HubRefusal ? withLine(error, file) : error),
  );
  await followWorkload(hub, accepted, 'deploy', flags);
}

/** `deploy NAME --image NEW` reads like a change of the image, but flags are the whole spec. */
async function requireNothingDropped(
  hub: HubClient,
  name: string,
  given: object,
  project: string | undefined,
): Promise<void> {
  const saved = await hub
    .call<WorkloadDetails>(path`/workloads/${name}`, { query: { project, live: false } })
    .catch((error) => {
      if (!(error instanceof HubRefusal && error.code === 'NOT_FOUND')) throw error;
    });
  if (!saved || saved.state === 'destroying') return;
  const dropped = Object.keys(saved.spec ?? {}).filter(
    (field) => !(field in given || NO_LOSS.includes(field)),
  );
  if (dropped.length > 0)
    throw new Error(
      `That would drop these fields of ${name}: ${dropped.join(', ')}. Give them again, or add --replace. To keep them: drover workloads show ${name} --spec | drover workloads deploy -f - FLAGS`,
    );
}

/** Only those that a flag gives. */
async function fieldsOf(
  flags: DeployFlags,
  words: string[],
): Promise<Record<string, unknown> & { env?: object }> {
  const { on, runtime, namespace, replicas, image, readyTimeout, envFile = [] } = flags;
  let env: Record<string, string> | undefined;
  for (const file of envFile) env = { ...env, ...readEnvFile(await read(file), sourceOf(file)) };
  const fields = {
    ...{ on, runtime, namespace, replicas, image, readyTimeout },
    ...specOf(flags),
    command: words.length > 0 ? requireWhole(words) : undefined,
    env: (env ?? flags.env) && { ...env, ...flags.env },
    compose: flags.compose === undefined ? undefined : await readComposeFile(flags.compose),
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

async function readComposeFile(file: string): Promise<string> {
  const text = await read(file);
  (await import('../yaml.ts')).readCompose(text, sourceOf(file));
  return text;
}

function read(file: string): Promise<string> {
  return readTextFile(file, LIMITS.bodyBytes);
}

function sourceOf(file: string): string {
  return file === '-' ? 'stdin' : file;
}
