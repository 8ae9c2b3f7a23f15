import { nearest, suggest } from '../../nearest.ts';
import { BUILT_IN_VALUES } from '../built-in-settings.ts';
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
const PASSWORD_PLACES = 'Pass it in a variable, or in a yaml, json or env file.';

interface Use extends Text {
  /** As it is written. */
  written: string;
  key: string;
  isEncoded: boolean;
  /** The text in front of it. */
  before: string;
}

export function placeholderFaults(scope: Scope): Fault[] {
  const { method, path } = scope;
  const faultsIn = (fields: object, within: Fault['path']): Fault[] =>
    textsIn(fields)
      .flatMap(usesIn)
      .flatMap((use) => {
        const message = misspelling(use, scope) ?? misplacement(use, scope);
        return message ? [{ path: [...within, ...use.path], message }] : [];
      });
  return [...faultsIn(method, path), ...faultsIn(sharedFields(scope), [])];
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
function misspelling({ written, key, place, path }: Use, scope: Scope): string | undefined {
  const { template, method, settings } = scope;
  const keys = [...settings.map((setting) => setting.key), ...BUILT_IN_VALUES];
  const isWellFormed = placeholdersIn(written).length > 0;
  if (place === 'script' || place === 'never' || !isWellFormed) {
    const meant = keys.includes(key) ? key : nearest(key, keys);
    if (meant === undefined) return '';
    if (place === 'script')
      return `A script is never filled, so that no value can become code. Write "$${variableOf(meant)}".`;
    if (place === 'never') return `${written} would stay as it is, since nothing is filled here.`;
    return `${written} would stay as it is. Write {{${meant}}}, or {{${meant}|url}}.`;
  }
  if (!keys.includes(key)) {
    const isElsewhere = template.settings.some((setting) => setting.key === key);
    if (isElsewhere)
      return `The setting ${key} is not for the method ${method.id}. Add that to its "methods".`;
    return `${written} is no setting of the method ${method.id}. ${suggest(key, keys)}`;
  }
  if (path[0] === 'detect' && !Object.hasOwn(defaultValues(template, method), key))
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
  const mode = path[0] === 'files' ? method.files[Number(path[1])]?.mode : undefined;
  if (type === 'password' && mode !== undefined && !mode.endsWith('00'))
    return `With the mode ${mode}, others could read the password ${key}. Leave the mode out, and it is 600.`;

  const isWholeAddress = type === 'url' && before === '';
  const isInAddress = place === 'address' ? !isWholeAddress : /:\/\/\S*$/.test(before) && type !== 'path';
  if (isInAddress && !isEncoded && path[0] !== 'notes')
    return `${key} can hold characters that would change this address. Write {{${key}|url}}.`;
  if (place !== 'syntax' && (place !== 'path' || type === 'path')) return undefined;
  const types = [...PLAIN_TYPES, ...(place === 'path' ? ['path'] : [])].join(', ');
  return `${key} is free text, which could add syntax here. Give it one of the types ${types}. Or pass it in a variable, a list's item, or a yaml, json or env file.`;
}
