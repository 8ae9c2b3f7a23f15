import type { IncomingMessage } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import type { Artifact } from '../../shared/api/artifacts.ts';
import type { Run } from '../../shared/api/runs.ts';
import { errorCode } from '../../shared/errors.ts';
import { printable } from '../../shared/output/clean.ts';
import { formatSize, plural } from '../../shared/units.ts';
import { clientCommand, listAndShow } from '../client/actions.ts';
import { type ClientFlags, connect, withClientFlags } from '../client/connection.ts';
import { type HubClient, path } from '../client/hub-client.ts';
import { examples } from '../program.ts';
import { placeInside, saveDownload } from '../save-download.ts';
import { show } from '../view/table.ts';

type Flags = ClientFlags & { server?: string };

const SERVER: [string, string] = ['--server <name>', 'only those from this server'];

export function addArtifactsCommands(program: Command): void {
  const artifacts = program
    .command('artifacts')
    .description('list, download and delete the files that runs have left')
    .addHelpText(
      'after',
      examples(
        'drover artifacts RUN',
        'drover artifacts download RUN --to ./reports',
        'drover artifacts cat RUN shop.sql.gz | gunzip | psql shop',
      ),
    );

  withClientFlags(
    artifacts
      .command('list <run>', { isDefault: true })
      .description("list a run's artifacts")
      .option(...SERVER),
  ).action((run: string, flags: Flags) =>
    listAndShow<Artifact>(flags, path`/runs/${run}/artifacts`, {
      query: { server: flags.server },
      header: ['ID', 'SERVER', 'SIZE', 'NAME', 'STATUS'],
      row: ({ id, server, attempt, size, name, status, reason }) => [
        id,
        attempt > 1 ? `${server} (attempt ${attempt})` : server,
        formatSize(size),
        name,
        reason ? { text: `${status}. ${reason}`, style: 'red' } : status,
      ],
      none: `Run ${run} has no artifacts.`,
    }),
  );

  clientCommand(
    artifacts,
    'download <run> [names...]',
    'save all artifacts of a run, or those with these names, folders or ids',
    SERVER,
    ['--to <folder>', 'where to save them (default: here)'],
    ['--force', 'replace files that are there'],
  ).action(download);

  clientCommand(artifacts, 'cat <run> <name>', 'write one artifact to standard output', SERVER).action(cat);

  clientCommand(artifacts, 'delete <run> [names...]', 'delete artifacts by name, folder or id', SERVER, [
    '--all',
    'all of them',
  ]).action(remove);
}

async function download(
  run: string,
  names: string[],
  flags: Flags & { to?: string; force?: boolean },
): Promise<void> {
  const hub = connect(flags);
  const chosen = await choose(hub, run, names, flags);
  const { tasks } = await hub.call<Run>(path`/runs/${run}`);
  const sources = tasks.filter(({ server }) => server === (flags.server ?? server));
  const hasManyServers = new Set(sources.map(({ server }) => server)).size > 1;
  // Each name is checked before anything is saved.
  const saved = chosen
    .filter(({ status }) => status === 'stored')
    .map((artifact) => {
      const { server, attempt, name, taskId } = artifact;
      const wasRetried = tasks.some(({ id, retried }) => id === taskId && retried);
      const folders = [...(hasManyServers ? [server] : []), ...(wasRetried ? [`attempt-${attempt}`] : [])];
      return { ...artifact, path: placeInside(flags.to ?? '.', [...folders, name].join('/'), !!flags.force) };
    });
  const paths = new Set<string>();
  const twice = saved.find((artifact) => paths.size === paths.add(artifact.path).size);
  if (twice)
    throw new Error(`Two artifacts would be saved as ${twice.path}. Ask for one at a time, by its id.`);

  for (const artifact of saved) await open(hub, artifact, (body) => saveDownload(body, artifact.path));
  show(
    flags,
    saved,
    () => saved.map((artifact) => printable(artifact.path)).join('\n') || 'Nothing was saved.',
  );
  for (const { name, server, reason } of chosen.filter(({ status }) => status !== 'stored')) {
    const why = reason ?? 'It is still being uploaded.';
    process.stderr.write(`drover: ${printable(`${name} from ${server} was not saved. ${why}`)}\n`);
    process.exitCode = 1;
  }
}

async function cat(run: string, name: string, flags: Flags): Promise<void> {
  const hub = connect(flags);
  const fitting = await choose(hub, run, [name], flags);
  const [artifact, ...others] = fitting.length > 1 ? await ofLastAttempts(hub, run, fitting) : fitting;
  if (!artifact || others.length > 0) {
    const how = others.some(({ server }) => server !== artifact?.server) ? 'Add --server, or give' : 'Give';
    throw new Error(
      `"${name}" fits ${others.length + 1} artifacts. ${how} an id from: drover artifacts ${run}`,
    );
  }
  await open(hub, artifact, (body) => pipeline(body, process.stdout, { end: false }));
}

/** All of them, if only attempts that were retried left any. */
async function ofLastAttempts(hub: HubClient, run: string, artifacts: Artifact[]): Promise<Artifact[]> {
  const { tasks } = await hub.call<Run>(path`/runs/${run}`);
  const last = artifacts.filter(({ taskId }) => !tasks.some(({ id, retried }) => id === taskId && retried));
  return last.length > 0 ? last : artifacts;
}

async function remove(run: string, names: string[], flags: Flags & { all?: boolean }): Promise<void> {
  if (names.length > 0 === !!flags.all)
    throw new Error('Give either the names of the artifacts to delete, or --all.');
  const hub = connect(flags);
  const deleted: Artifact[] = [];
  for (const { id } of await choose(hub, run, names, flags)) {
    deleted.push(await hub.call(path`/runs/${run}/artifacts/${id}`, { method: 'DELETE' }));
  }
  show(flags, deleted, () => `Deleted ${plural(deleted.length, 'artifact')}.`);
}

/** With no names, all of them. Throws if a name fits none. */
async function choose(hub: HubClient, run: string, names: string[], { server }: Flags): Promise<Artifact[]> {
  const all = await hub.list<Artifact>(path`/runs/${run}/artifacts`, { server });
  const fits = ({ id, name }: Artifact, wanted: string): boolean =>
    wanted === id || wanted === name || name.startsWith(wanted.replace(/\/?$/, '/'));
  const missing = names.find((wanted) => !all.some((artifact) => fits(artifact, wanted)));
  if (missing !== undefined) {
    throw new Error(`Run ${run} has no artifact "${missing}". List them with: drover artifacts ${run}`);
  }
  return all.filter((artifact) => names.length === 0 || names.some((wanted) => fits(artifact, wanted)));
}

async function open(
  hub: HubClient,
  { runId, id, name }: Artifact,
  use: (body: IncomingMessage) => Promise<void>,
): Promise<void> {
  await use(await hub.open(path`/runs/${runId}/artifacts/${id}`, {})).catch((error) => {
    throw errorCode(error) === 'ECONNRESET'
      ? new Error(`The download of ${name} broke off. Try again.`)
      : error;
  });
}
