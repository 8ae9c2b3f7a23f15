import { RE2JS } from 're2js';
import { errorMessage } from '../../errors.ts';
import { suggest } from '../../nearest.ts';
import { BUILT_IN_VALUES, PROXY_KEYS } from '../built-in-settings.ts';
import { normaliseValue } from '../setting-value.ts';
import { generatePassword } from '../settings.ts';
import type { Setting, Template } from '../template.ts';
import { broken, type Fault, type Path, type Rule } from './fault.ts';

const MEASURED = ['text', 'password', 'number', 'port'];

export function settingFaults(template: Template, setting: Setting, path: Path): Fault[] {
  const faults = broken(path, [...keyRules(template, setting), ...fieldRules(setting)]);
  return faults.length > 0 ? faults : broken(path, valueRules(setting));
}

function keyRules({ settings, methods, proxy }: Template, setting: Setting): Rule[] {
  const { key } = setting;
  const ids = methods.map(({ id }) => id);
  const isFor = (it: Setting, id: string): boolean => it.methods?.includes(id) ?? true;
  const hasTwin = settings
    .slice(0, settings.indexOf(setting))
    .some((other) => other.key === key && ids.some((id) => isFor(other, id) && isFor(setting, id)));
  const isOnKubernetes = methods.some(({ id, type }) => type === 'kubernetes' && isFor(setting, id));
  return [
    [BUILT_IN_VALUES.includes(key), 'key', `Every template has {{${key}}}. Choose another key.`],
    [
      proxy && PROXY_KEYS.includes(key),
      'key',
      `"proxy" adds the setting ${key}. Leave this out, or rename it.`,
    ],
    [!proxy && key === 'tls', 'key', 'It is kept for templates with "proxy". Choose another key.'],
    [isOnKubernetes && key === 'namespace', 'key', 'The method kubernetes adds this setting. Leave it out.'],
    [key in Object.prototype, 'key', 'It is reserved. Choose another key.'],
    [hasTwin, 'key', `An earlier setting has the key ${key}. Rename one.`],
    [setting.methods?.length === 0, 'methods', 'Name at least one, or leave it out for all.'],
    ...(setting.methods ?? []).map(
      (id, index): Rule => [
        !ids.includes(id),
        ['methods', index],
        `No method has this id. ${suggest(id, ids)}`,
      ],
    ),
  ];
}

function fieldRules(setting: Setting): Rule[] {
  const { type, choices, min, max, pattern, generate, reveal } = setting;
  const patternFault = pattern !== undefined && faultOf(() => RE2JS.compile(pattern));
  const isMeasured = MEASURED.includes(type);
  return [
    [type === 'choice' && !choices?.length, 'choices', 'The type choice needs them, such as [small, large].'],
    [type !== 'choice' && choices, 'choices', 'Add "type: choice", or leave them out.'],
    [type !== 'password' && generate, 'generate', 'Add "type: password", or leave it out.'],
    [type !== 'password' && reveal, 'reveal', 'Add "type: password", or leave it out.'],
    [
      type === 'password' && setting.default !== undefined,
      'default',
      'Everyone could read it, and all installs would share it. Use "generate".',
    ],
    [!isMeasured && min !== undefined, 'min', `It is only for the types ${MEASURED.join(', ')}.`],
    [!isMeasured && max !== undefined, 'max', `It is only for the types ${MEASURED.join(', ')}.`],
    [min !== undefined && max !== undefined && min > max, 'min', 'It is above "max".'],
    [patternFault, 'pattern', `It must be in RE2's syntax, which has no lookahead: ${patternFault}`],
  ];
}

function valueRules(setting: Setting): Rule[] {
  const { default: value = '', generate } = setting;
  const defaultFault = value !== '' && faultOf(() => normaliseValue(setting, value));
  const generatedFault = generate && faultOf(() => generatePassword(setting));
  return [
    [defaultFault, 'default', String(defaultFault)],
    [generatedFault, 'generate', `What it makes would not be taken from a person. ${generatedFault}`],
  ];
}

function faultOf(attempt: () => unknown): string | undefined {
  try {
    attempt();
    return undefined;
  } catch (error) {
    return errorMessage(error);
  }
}
