/** Where a placeholder may stand. Drover quotes a value for YAML, JSON, env files and systemd, and for nothing else. */
import type { Path } from './fault.ts';

export type Place =
  /** Quoted, and kept from other users of the server. */
  | 'private'
  /** Quoted, but others can read it. */
  | 'visible'
  /** Within a language that Drover cannot quote for. */
  | 'syntax'
  | 'path'
  | 'address'
  | 'port'
  | 'script'
  | 'never';

/** By the path within a method, or within the template. The first that matches counts. */
const PLACES: [RegExp, Place][] = [
  [/^(script|commands\.\d+|setup|undo|purge|health\.command|detect\.\d+\.version)$/, 'script'],
  [/^(files\.\d+\.(yaml|json|env)|service\.env|workloads\.[^.]+\.env)\./, 'private'],
  [/^compose\.(x-|services\..+\.environment\.)/, 'private'],
  [/^(compose\.services\..+|workloads\.[^.]+)\.(command|entrypoint|test|image|ports\..+)$/, 'syntax'],
  [/^(compose\.services\..+\.volumes|workloads\.[^.]+\.mounts)\./, 'path'],
  [/^(files\.\d+\.path|service\.(workingDir|command\.0))$/, 'path'],
  [/^(compose\.|workloads\.|service\.command\.|notes$|detect\.\d+\.value$)/, 'visible'],
  [/^(files\.\d+\.text|proxy\.directives|packages\..+|programs\..+)$/, 'syntax'],
  [/^(downloads\.\w+\.(url|checksums)|health\.path)$/, 'address'],
  [/^publicPorts\.\d+\.port$/, 'port'],
];
/** The word after one of these is a script. */
const BEFORE_SCRIPT = /^(-[a-z]*c|CMD-SHELL)$/;

export interface Text {
  path: Path;
  text: string;
  place: Place;
}

/** Every text in some fields, and every key. */
export function textsIn(data: unknown, path: Path = [], before?: unknown): Text[] {
  if (typeof data === 'string') return [{ path, text: data, place: placeOf(path, data, before) }];
  if (Array.isArray(data)) return data.flatMap((item, at) => textsIn(item, [...path, at], data[at - 1]));
  return Object.entries(typeof data === 'object' ? (data ?? {}) : {}).flatMap(([key, value]): Text[] => [
    { path: [...path, key], text: key, place: 'never' },
    ...textsIn(value, [...path, key]),
  ]);
}

function placeOf(path: Path, text: string, before: unknown): Place {
  // A file that is one value has no syntax.
  if (/^files\.\d+\.text$/.test(path.join('.')) && /^\{\{[^{}]*\}\}\n?$/.test(text)) return 'private';
  const place = PLACES.find(([pattern]) => pattern.test(path.join('.')))?.[1] ?? 'never';
  return place === 'visible' && typeof before === 'string' && BEFORE_SCRIPT.test(before) ? 'syntax' : place;
}
