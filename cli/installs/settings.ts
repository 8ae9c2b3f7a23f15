/** An install's settings: from flags, from files, and from the person at the terminal. */
import type { Command } from 'commander';
import type { CatalogDetails } from '../../shared/api/catalog.ts';
import type { Install } from '../../shared/api/installs.ts';
import type { Setting } from '../../shared/catalog/template.ts';
import { errorMessage } from '../../shared/errors.ts';
import { printable } from '../../shared/output/clean.ts';
import { KB } from '../../shared/units.ts';
import { type HubClient, path } from '../client/hub-client.ts';
import { keyValues } from '../program.ts';
import { readTextFile } from '../read-text-file.ts';
import { ask, readConfidential } from '../view/prompt.ts';

export type Settings = Record<string, string>;

export interface SettingFlags {
  set?: Settings;
  setFile?: Settings;
}

/** The longest value, saved as UTF-16. */
const MAX_FILE_BYTES = 33 * KB;

export function withSettingFlags(command: Command): Command {
  return command
    .option('--set <KEY=VALUE>', 'a setting: all after the first = is its value; may be repeated', keyValues)
    .option(
      '--set-file <KEY=PATH>',
      'a setting from a file, or with - from stdin, which keeps a password out of the process list. It is read as text: a byte-order mark and final newlines are dropped, and CRLF becomes LF',
      keyValues,
    );
}

export async function givenSettings({ set = {}, setFile = {} }: SettingFlags): Promise<Settings> {
  const twice = Object.keys(setFile).find((key) => Object.hasOwn(set, key));
  if (twice) throw new Error(`${twice} is given by --set and by --set-file. Leave one out.`);
  if (Object.values(setFile).filter((file) => file === '-').length > 1)
    throw new Error('Only one --set-file can be read from stdin.');
  const read: [string, string][] = [];
  for (const [key, file] of Object.entries(setFile)) read.push([key, await readValue(key, file)]);
  return { ...set, ...Object.fromEntries(read) };
}

async function readValue(key: string, file: string): Promise<string> {
  if (file === '') throw new Error(`Name a file: --set-file ${key}=PATH`);
  const value =
    file === '-'
      ? await readConfidential(`${key}: `, MAX_FILE_BYTES)
      : (await readTextFile(file, MAX_FILE_BYTES)).replace(/\n+$/, '');
  // Most likely the command that was to supply it has failed, and a password would be generated in its place.
  if (value === '')
    throw new Error(`${file === '-' ? 'stdin' : file} is empty. To leave ${key} empty, use: --set ${key}=`);
  return value;
}

/** Those that need not be given again. Of an app that was removed, only the passwords are kept. */
export function keysHeldBy({ state, settings, passwords }: Install): string[] {
  const set = Object.keys(settings).filter((key) => state !== 'removed' && settings[key] !== '');
  return [...set, ...passwords.map(({ key }) => key)];
}

interface Wanted {
  project: string | undefined;
  template: string;
  method: string | undefined;
}

/** Asks for the required settings that are not `known`. One that is left empty is for the hub to judge. */
export async function askForSettings(hub: HubClient, wanted: Wanted, known: string[]): Promise<Settings> {
  const { project, template, method } = wanted;
  const { methods } = await hub.call<CatalogDetails>(path`/catalog/${template}`, { query: { project } });
  const chosen =
    methods.find(({ id }) => id === method) ?? methods.find(({ type }) => type === (method ?? type));
  const answers: Settings = {};
  for (const setting of chosen?.settings ?? []) {
    const isSupplied = known.includes(setting.key) || setting.default !== undefined || setting.generate;
    const answer = setting.required && !isSupplied && (await askFor(setting));
    if (answer) answers[setting.key] = answer;
  }
  return answers;
}

async function askFor(setting: Setting): Promise<string> {
  const { key, type, label, description, choices } = setting;
  const { normaliseValue } = await import('../../shared/catalog/setting-value.ts');
  const options = type === 'boolean' ? ['true', 'false'] : choices;
  const question = `${label ? `${label} (${key})` : key}${options ? ` [${options.join(', ')}]` : ''}: `;
  const hidden = type === 'password';
  if (description) process.stderr.write(`${printable(description)}\n`);
  for (;;) {
    const answer = await ask(printable(question), { hidden });
    if (answer === '') return answer;
    try {
      normaliseValue(setting, answer);
      if (hidden && answer !== (await ask('Again: ', { hidden }))) throw new Error('The two differ.');
      return answer;
    } catch (error) {
      process.stderr.write(`${printable(errorMessage(error))}\n`);
    }
  }
}
