import type { Mount } from '../../../../shared/containers/ports-and-mounts.ts';
import type { ImageDetails } from '../../../../shared/containers/resources.ts';
import type { WorkloadRef } from '../../../../shared/containers/workload.ts';
import type { Collection, Work } from '../../runtime.ts';
import type { EngineClient } from '../client.ts';
import { engineNetworks, engineVolumes } from '../collections.ts';
import { COMPOSE_PROJECT, digestOf, labelsOf, namesOf, unless } from './members.ts';

/** Names each volume that has no name, the image's own too, so that the next container gets the same data. */
export function lastingMounts(ref: WorkloadRef, mounts: Mount[], image: ImageDetails): Mount[] {
  const trimmed = (path: string): string => path.replace(/(.)\/+$/, '$1');
  const declared = Object.keys((image.raw.Config as { Volumes?: object } | undefined)?.Volumes ?? {})
    .filter((path) => path.startsWith('/') && !mounts.some(({ target }) => trimmed(target) === trimmed(path)))
    .map((target): Mount => ({ type: 'volume', target, readOnly: false }));
  return [...mounts, ...declared].map((mount) =>
    mount.type === 'volume' && !mount.source
      ? { ...mount, source: `${namesOf(ref).current}.${digestOf(trimmed(mount.target), 10)}` }
      : mount,
  );
}

/** Those that it makes get its labels. Only they can later go with it. */
export async function makeVolumes(
  client: EngineClient,
  ref: WorkloadRef,
  mounts: Mount[],
  signal: AbortSignal,
): Promise<void> {
  const volumes = engineVolumes(client);
  const wanted = new Set(mounts.flatMap(({ type, source }) => (type === 'volume' && source) || []));
  if (wanted.size === 0) return;
  for (const { name } of await volumes.list(signal)) wanted.delete(name);
  for (const name of wanted)
    await volumes.create({ name, labels: labelsOf(ref), options: {} }, signal).catch(unless('CONFLICT'));
}

/** Removes those that the workload made, unless something else uses them. */
export async function removeOwn(
  client: EngineClient,
  ref: WorkloadRef,
  noun: 'network' | 'volume',
  { signal, say }: Work,
): Promise<void> {
  const collection = noun === 'network' ? engineNetworks(client) : engineVolumes(client);
  for (const { name, labels } of await collection.list(signal)) {
    const isLabelled = Object.entries(labelsOf(ref)).every(([key, value]) => labels[key] === value);
    const isOwn = COMPOSE_PROJECT in labels ? labels[COMPOSE_PROJECT] === namesOf(ref).stack : isLabelled;
    if (isOwn) say(await removeIfUnused(collection, noun, name, signal));
  }
}

/** Resolves to a line that says what became of it. */
export async function removeIfUnused(
  collection: Pick<Collection<unknown, unknown>, 'remove'>,
  noun: 'network' | 'volume',
  name: string,
  signal: AbortSignal,
): Promise<string> {
  const isGone = await collection.remove(name, signal).then(() => true, unless('CONFLICT'));
  return isGone ? `Removed the ${noun} ${name}.` : `Kept the ${noun} ${name}, which another container uses.`;
}
