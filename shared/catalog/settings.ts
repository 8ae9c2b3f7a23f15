/** The settings of an install. This runs in the browser too. */
import { RE2JS } from 're2js';
import { errorMessage } from '../errors.ts';
import { suggest } from '../nearest.ts';
import { builtInSettings } from './built-in-settings.ts';
import { type Given, normaliseValue } from './setting-value.ts';
import type { Method, Setting, Template } from './template.ts';

const MAX_DRAWS = 100;
const NGINX_PORTS = ['80', '443'];

export interface SettingFault {
  key: string;
  /** Sentences that never repeat a value. */
  message: string;
}

export interface CheckedSettings {
  /** Every setting but the passwords. One that is not set is empty. */
  values: Record<string, string>;
  /** Those that were given, byte for byte. */
  passwords: Record<string, string>;
  /** The passwords that are neither given nor kept, and that the template has generated. */
  toGenerate: Setting[];
  /** If there are any, the rest must not be used. */
  faults: SettingFault[];
}

export interface Earlier {
  /** Of the install that is changed. They stand in for what is not given, and a `fixed` one cannot differ. */
  values?: Readonly<Record<string, string>> | undefined;
  /** The keys of the passwords that are kept for it. */
  passwords?: readonly string[] | undefined;
}

/** The built-in ones, and then the template's own. */
export function settingsOf(template: Omit<Template, 'methods'>, method: Method): Setting[] {
  const own = template.settings.filter(({ methods }) => methods?.includes(method.id) ?? true);
  return [...builtInSettings(template, method), ...own];
}

/** What is known before anyone installs it: `name`, `version`, and the settings that have a default. */
export function defaultValues(template: Omit<Template, 'methods'>, method: Method): Record<string, string> {
  const { values } = checkSettings(settingsOf(template, method), {});
  const known = Object.entries(values).filter(([, value]) => value !== '');
  return { ...Object.fromEntries(known), name: template.id, version: template.version };
}

/** An empty value brings the default back, as an empty field of a form does. Only free text can be empty on purpose. */
export function checkSettings(
  settings: readonly Setting[],
  given: Readonly<Record<string, Given>>,
  earlier: Earlier = {},
): CheckedSettings {
  const checked: CheckedSettings = { values: {}, passwords: {}, toGenerate: [], faults: [] };
  const keys = settings.map(({ key }) => key);
  for (const key of Object.keys(given).filter((it) => !keys.includes(it)))
    checked.faults.push({ key, message: `There is no such setting. ${suggest(key, keys)}` });

  for (const setting of settings) {
    const { key, type, required, generate } = setting;
    const typed = own(given, key);
    try {
      if (type !== 'password') checked.values[key] = valueFor(setting, typed, own(earlier.values ?? {}, key));
      else if (typed !== undefined && typed !== '') checked.passwords[key] = normaliseValue(setting, typed);
      else if (earlier.passwords?.includes(key)) continue;
      else if (generate) checked.toGenerate.push(setting);
      else if (required) throw new Error('It is required.');
    } catch (error) {
      checked.faults.push({ key, message: errorMessage(error) });
    }
  }
  checked.faults.push(...siteFaults(checked.values));
  return checked;
}

export function describeFaults(faults: readonly SettingFault[]): string {
  return faults.map(({ key, message }) => `${key}: ${message}`).join(' ');
}

/** For a setting that has `generate`. It draws until one meets the setting's own rules. */
export function generatePassword(setting: Setting): string {
  const { key, generate, pattern } = setting;
  if (!generate) throw new Error(`The template does not say how to generate ${key}.`);
  const rule = RE2JS.compile(pattern ?? '.*');
  for (let draws = 1; ; draws++) {
    const bytes = Buffer.from(crypto.getRandomValues(new Uint8Array(generate.bytes)));
    // A program could take one that begins with a dash for a flag.
    const password = bytes.toString(generate.encoding).replace(/^-/, 'A');
    if (rule.testExact(password) || draws === MAX_DRAWS) return normaliseValue(setting, password);
  }
}

function own<Value>(record: Readonly<Record<string, Value>>, key: string): Value | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

function valueFor(setting: Setting, typed: Given | undefined, before: string | undefined): string {
  const { type, required, fixed, pattern } = setting;
  const chosen = typed ?? before;
  const mayBeEmpty = type === 'text' && !required && pattern === undefined;
  const isUnset = chosen === undefined || (!mayBeEmpty && String(chosen).trim() === '');
  const text = isUnset ? (setting.default ?? (type === 'boolean' && !required ? false : '')) : chosen;
  if (text === '' && required) throw new Error('It is required.');
  const value = text === '' ? '' : normaliseValue(setting, text);
  if (fixed && before !== undefined && value !== before)
    throw new Error("It cannot change after the install, since the app's data depend on it.");
  return value;
}

/** What would fail only after the app has been installed. */
function siteFaults({ domain, port = '', tls, acmeServer }: Record<string, string>): SettingFault[] {
  const faults: SettingFault[] = [];
  if (tls !== undefined && NGINX_PORTS.includes(port))
    faults.push({
      key: 'port',
      message: 'nginx listens on 80 and 443 itself. Choose another, such as 8080.',
    });
  if (tls === 'letsencrypt' && !acmeServer && domain && !domain.includes('.')) {
    const message = "Let's Encrypt needs a full name, such as app.example.com. Or set tls to self-signed.";
    faults.push({ key: 'domain', message });
  }
  return faults;
}
