import { lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FEATURES, type Feature } from '../shared/link/features.ts';
import { decodeText } from '../shared/text-files.ts';
import { replaceDurably } from './files.ts';

/** The server's own rule, which no message from the hub changes. It holds JSON like `{"terminal": false}`. */
const FILE = 'features.json';

/** A file that cannot be understood switches all of them off. */
export function readFeatures(dataDir: string): Record<Feature, boolean> {
  const path = join(dataDir, FILE);
  try {
    const saved = lstatSync(path, { throwIfNoEntry: false })
      ? JSON.parse(decodeText(readFileSync(path)))
      : {};
    const isUnderstood = saved.constructor === Object;
    return statesBy((name) => isUnderstood && (saved[name] === undefined || saved[name] === true));
  } catch {
    return statesBy(() => false);
  }
}

export function switchFeatures(dataDir: string, named: Feature[], isOn: boolean): Record<Feature, boolean> {
  const before = readFeatures(dataDir);
  const states = statesBy((name) => (named.includes(name) ? isOn : before[name]));
  replaceDurably(join(dataDir, FILE), `${JSON.stringify(states, null, 2)}\n`, 0o600);
  return states;
}

function statesBy(isOn: (name: Feature) => boolean): Record<Feature, boolean> {
  return Object.fromEntries(FEATURES.map((name) => [name, isOn(name)])) as Record<Feature, boolean>;
}
