import { loosely, suggest } from '../../nearest.ts';
import { BUILT_IN_VALUES } from '../built-in-settings.ts';
import { CATALOG_LIMITS } from '../limits.ts';
import { placeholdersIn, variableOf } from '../placeholders.ts';
import { stepsOf } from '../recipe.ts';
import { PLAIN_TYPES } from '../setting-value.ts';
import { defaultValues } from '../settings.ts';
import type { Setting } from '../template.ts';
import type { Fault } from './fault.ts';
import { type Text, textsIn } from './places.ts';
import type { Scope } from './scope.ts';

/** A placeholder, or an attempt at one. */
const BRACES = /\{\{\s*([A-Za-z][\w-]{0,60})\s*(\|[^{}]{0,40})?\}\}/g;
const GO_WORDS = ['end', 'else', 'break', 'continue', 'println'];
const PASSWORD_PLACES = 'Pass it in a variable, or in a yaml, json or env file.';

interface Use extends Text {
  /** As it is written. */
  written: string;
  key: string;
  isEncoded: boolean;
  /** The text in front of it. */
  before: string;
}

interface Known {
  keys: string[];
  byLooseName: Map<string, string>;
  /** Those that have a value before any install. */
  early: string[];
}

export function placeholderFaults(scope: Scope): Fault[] {
  const { template, method, settings, path } = scope;
  const keys = [...settings.map(({ key }) => key), ...BUILT_IN_VALUES];
  const byLooseName = new Map(keys.map((key) => [loosely(key), key]));
  const early = method === template.methods[0] ? Object.keys(defaultValues(template, method)) : [];
  const faults: Fault[] = [];
  for (const [fields, within] of [
    [method, path],
    [sharedFields(scope), []],
  ] as const) {
    for (const use of textsIn(fields).flatMap(usesIn)) {
      const message = misspelling(use, scope, { keys, byLooseName, early }) ?? misplacement(use, scope);
      if (message) faults.push({ path: [...within, ...use.path], message });
      // Finding what was meant is slow.
      if (faults.length > CATALOG_LIMITS.faultsShown) return faults;
    }
  }
  return faults;
}

/** Those of the template that this method fills. */
function sharedFields({ template, method }: Scope): object {
  const { methods, settings, proxy, health, publicPorts, detect, ...rest } = template;
  const steps = stepsOf(template, method);
  const isOnHost = method.type !== 'kubernetes';
  return {
    ...rest,
    ...(method === methods[0] && { detect, settings }),
    ...(steps.includes('site') && { proxy }),
    ...(isOnHost && { publicPorts }),
    ...(isOnHost && !method.health && { health }),
  };
}

function usesIn(found: Text): Use[] {
  return [...found.text.matchAll(BRACES)].map(({ 0: written, 1: key = '', 2: filter, index }) => {
    const before = found.text.slice(Math.max(0, index - 200), index);
    return { ...found, written, key, isEncoded: filter !== undefined, before };
  });
}

/** Empty for what is another language's, such as Go's `{{end}}` in a script. */
function misspelling(use: Use, { template, method }: Scope, known: Known): string | undefined {
  const { written, key, place, path } = use;
  const { keys, byLooseName, early } = known;
  const meant = byLooseName.get(loosely(key));
  const isWellFormed = placeholdersIn(written).length > 0;
  if (place === 'script' && (meant || (isWellFormed && !GO_WORDS.includes(key))))
    return `A script is never filled, so that no value can become code. Write "$${variableOf(meant ?? key)}".`;
  if (place === 'script' || place === 'never' || !isWellFormed) {
    if (meant === undefined) return '';
    if (place === 'never') return `${written} would stay as it is, since nothing is filled here.`;
    return `${written} would stay as it is. Write {{${meant}}}, or {{${meant}|url}}.`;
  }
  if (!keys.includes(key)) {
    const isElsewhere = template.settings.some((setting) => setting.key === key);
    if (isElsewhere)
      return `The setting ${key} is not for the method ${method.id}. Add that to its "methods".`;
    return `${written} is no setting of the method ${method.id}. ${suggest(key, keys)}`;
  }
  if (path[0] === 'detect' && !early.includes(key))
    return `Detection comes before any install, so it knows only name, version and settings with a default.`;
  if (path[0] === 'notes' && (key === 'dir' || key === 'secure'))
    return `The hub shows the notes, and only the server knows {{${key}}}.`;
  return undefined;
}

function misplacement(use: Use, { settings, method }: Scope): string | undefined {
  const { key, place, path, before, isEncoded } = use;
  const type: Setting['type'] | undefined = settings.find((setting) => setting.key === key)?.type;
  if (place === 'port') return type === 'port' ? undefined : `${key} must be a setting of the type port.`;
  if (type === undefined || PLAIN_TYPES.includes(type)) return undefined;
  if (type === 'password' && place === 'syntax' && path[0] === 'files')
    return `Drover cannot quote the password ${key} for a text file. ${PASSWORD_PLACES}`;
  if (type === 'password' && place !== 'private')
    return `Others could see the password ${key} here. ${PASSWORD_PLACES}`;
  const { mode, path: file = '' } = (path[0] === 'files' && method.files[Number(path[1])]) || {};
  // A Compose app's folder is private.
  const isSheltered = method.type === 'compose' && /^([^/{]|\{\{dir\}\})/.test(file);
  if (type === 'password' && mode !== undefined && !mode.endsWith('00') && !isSheltered)
    return `With the mode ${mode}, others could read the password ${key}. Leave the mode out, and it is 600.`;

  const isWholeAddress = type === 'url' && before === '';
  const isInAddress = place === 'address' ? !isWholeAddress : /:\/\/\S*$/.test(before) && type !== 'path';
  if (isInAddress && !isEncoded && path[0] !== 'notes')
    return `${key} can hold characters that would change this address. Write {{${key}|url}}.`;
  if (place !== 'syntax' && (place !== 'path' || type === 'path')) return undefined;
  const types = [...PLAIN_TYPES, ...(place === 'path' ? ['path'] : [])].join(', ');
  return `${key} is free text, which could add syntax here. Give it one of the types ${types}. Or pass it in a variable, a list's item, or a yaml, json or env file.`;
}
