/** Taking an app's containers away, or back. What is the app's is told by labels, so removing needs no Compose. */
import { mapAtOnce } from '../../../shared/at-once.ts';
import type { ContainerDetails } from '../../../shared/containers/container.ts';
import { CONTAINER_LIMITS } from '../../../shared/containers/limits.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { COMPOSE_PROJECT, isAlive, stopAll, unless } from '../../runtimes/engine/workloads/members.ts';
import { removeIfUnused } from '../../runtimes/engine/workloads/volumes.ts';
import type { Runtime } from '../../runtimes/runtime.ts';
import type { StepContext } from '../step.ts';
import { stackContainers } from './app-containers.ts';
import { composeCommand, composeFileOf, stackOf } from './compose-command.ts';
import { engineOf, upScript } from './compose-stack.ts';

const UNNAMED = /^[0-9a-f]{64}$/;

export async function removeStack(context: StepContext, { unlessFileRemains = false }): Promise<void> {
  if (unlessFileRemains && (await hasFile(context))) return;
  const { signal, changes } = context;
  const engine = await engineOf(context);
  const found = await mapAtOnce(await stackContainers(context), CONTAINER_LIMITS.atOnce, ({ id }) =>
    engine.inspect({ id }, signal).catch(unless('CONTAINER_NOT_FOUND')),
  );
  const containers = found.filter((container) => container !== undefined);
  await noteUnnamedVolumes(containers, context);
  await stopAll(engine.client, containers.filter(isAlive), signal);
  for (const { id, name } of containers) {
    await engine.remove({ id }, { force: true, volumes: false }, signal).catch(unless('CONTAINER_NOT_FOUND'));
    changes.note(`Removed the container ${name}.`);
  }
  await removeOwn('network', engine.networks, [], context);
}

export async function reviveStack(context: StepContext, earlier: Record<string, string>): Promise<void> {
  if (!(await hasFile(context))) return;
  const { signal, changes } = context;
  const { images } = await engineOf(context);
  const idOf = async (image: string): Promise<string | undefined> =>
    (await images.inspect(image, signal).catch(unless('IMAGE_NOT_FOUND')))?.id;
  for (const [image, id] of Object.entries(earlier)) {
    const now = await idOf(image);
    if (now === id) continue;
    if (await idOf(id)) await images.tag(id, image, signal);
    else if (!now) await context.launching().obtain(image);
    else changes.warn(`The earlier ${image} is gone, so the present one is used.`);
  }
  await changes.run(upScript(await composeCommand(context)));
}

export async function purgeVolumes(context: StepContext): Promise<void> {
  const { stdout } = await context.look(`cat ${unnamedFileOf(context)}`);
  await removeOwn('volume', (await engineOf(context)).volumes, stdout.split('\n'), context);
}

async function hasFile(context: StepContext): Promise<boolean> {
  return (await context.look(`[ -f ${shellQuote(composeFileOf(context))} ]`)).exitCode === 0;
}

function unnamedFileOf({ dir }: StepContext): string {
  return shellQuote(`${dir}/.unnamed-volumes`);
}

/** Once its container has gone, nothing else says whose such a volume is. */
async function noteUnnamedVolumes(containers: ContainerDetails[], context: StepContext): Promise<void> {
  const names = containers
    .flatMap(({ mounts }) => mounts)
    .flatMap(({ type, source }) => (type === 'volume' && UNNAMED.test(source) ? source : []));
  if (names.length === 0) return;
  await context.changes.run({
    summary: `Keep the volumes without a name, which a new install will not use: ${names.join(', ')}`,
    script: `mkdir -p -m 700 ${shellQuote(context.dir)}\nprintf '%s\\n' ${names.join(' ')} >>${unnamedFileOf(context)}`,
  });
}

/** Those that Compose made for the stack, and the others that are named. */
async function removeOwn(
  noun: 'network' | 'volume',
  collection: NonNullable<Runtime['networks' | 'volumes']>,
  others: string[],
  { recipe, changes, signal }: StepContext,
): Promise<void> {
  for (const { name, labels } of await collection.list(signal)) {
    if (labels[COMPOSE_PROJECT] !== stackOf(recipe) && !others.includes(name)) continue;
    changes.note(await removeIfUnused(collection, noun, name, signal));
  }
}
