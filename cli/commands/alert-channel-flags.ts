/** From the flags of `drover alerts add` and `set` to a request. No secret is ever a flag's value. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ChannelType, SecretSetting } from '../../shared/api/alerts.ts';
import { readAuthority } from '../client/connection.ts';
import { wholeNumber, words } from '../program.ts';
import { readConfidential } from '../view/prompt.ts';

/** What each type cannot do without. */
const NEEDS: Record<ChannelType, { flags: (keyof ChannelFlags)[]; secret?: SecretSetting }> = {
  smtp: { flags: ['smtpHost', 'from'] },
  webhook: { flags: [], secret: 'url' },
  slack: { flags: [], secret: 'url' },
  discord: { flags: [], secret: 'url' },
  telegram: { flags: ['chat'], secret: 'token' },
  ntfy: { flags: [], secret: 'topic' },
};
export const TYPES = Object.keys(NEEDS) as ChannelType[];

const QUESTIONS: Record<SecretSetting, string> = {
  url: 'Webhook URL: ',
  password: 'Password: ',
  token: 'Token: ',
  topic: 'Topic: ',
  secret: 'Signing secret: ',
};

export interface ChannelFlags {
  type?: ChannelType;
  events?: string[];
  offlineAfter?: string;
  enable?: boolean;
  disable?: boolean;
  ask?: SecretSetting[];
  unset?: string[];
  newSecret?: boolean;
  receiverCa?: string;
  smtpHost?: string;
  smtpPort?: number;
  smtpUser?: string;
  security?: string;
  from?: string;
  to?: string[];
  chat?: string;
  baseUrl?: string;
}

export function withChannelFlags(command: Command): Command {
  return command
    .option(
      '--events <events>',
      'none, or some of failure, timeout, loss, recovery, missed, offline, notice (the default), success, output',
      words,
    )
    .option('--offline-after <duration>', 'report a server that is away this long (default: 5m)')
    .option('--enable', 'send through it')
    .addOption(new Option('--disable', 'send nothing through it').conflicts('enable'))
    .option('--ask <settings>', `ask for these, or read a line of stdin for each: ${secretNames()}`, secrets)
    .option('--unset <settings>', 'remove these, such as user,password', words)
    .option('--receiver-ca <file>', "the authority of the receiver's certificate, if it is a private one")
    .optionsGroup('For smtp:')
    .option('--smtp-host <host>', 'the mail server')
    .option('--smtp-port <port>', 'default: 587, 465 or 25, by --security', wholeNumber)
    .addOption(
      new Option('--security <kind>', 'default: tls on port 465, none on loopback, else starttls').choices([
        'starttls',
        'tls',
        'none',
      ]),
    )
    .option('--smtp-user <name>', 'sign in as this user; the password is asked for')
    .option('--from <address>', 'the sender')
    .option('--to <addresses>', "the recipients; without any, it carries only the mail of jobs' rules", words)
    .optionsGroup('For telegram and ntfy:')
    .option('--chat <id>', "the Telegram chat's number, or @name")
    .option('--base-url <url>', 'default: https://api.telegram.org, or https://ntfy.sh');
}

export async function additionOf(name: string, flags: ChannelFlags): Promise<object> {
  const type = flags.type ?? TYPES.find((known) => known === name);
  if (!type) throw new Error(`Give --type, as one of: ${TYPES.join(', ')}`);
  const { flags: needed, secret } = NEEDS[type];
  const missing = needed.filter((flag) => flags[flag] === undefined).map((flag) => flag.replace('H', '-h'));
  if (missing.length > 0)
    throw new Error(`A channel of the type ${type} needs --${missing.join(' and --')}.`);
  const ask = [...(secret ? [secret] : []), ...(flags.ask ?? [])];
  return { type, onlyNew: true, ...(await changeOf({ ...flags, ask })) };
}

export async function changeOf(flags: ChannelFlags): Promise<object> {
  const { smtpHost: host, smtpPort: port, smtpUser: user, security, from, to, chat, baseUrl } = flags;
  const unset = [...(flags.unset ?? []), ...(flags.newSecret ? ['secret'] : [])];
  const asked = new Set<SecretSetting>([...(flags.ask ?? []), ...(user ? (['password'] as const) : [])]);
  const settings = {
    ...{ host, port, user, security, from, to, chat, baseUrl },
    ca: flags.receiverCa && readAuthority(flags.receiverCa),
    ...Object.fromEntries(unset.map((name) => [name, null])),
    ...(await readSecrets([...asked])),
  };
  const change = {
    settings,
    on: flags.events?.filter((event) => event !== 'none'),
    enabled: flags.disable ? false : flags.enable,
    offlineAfter: flags.offlineAfter,
  };
  if (JSON.stringify(change) === '{"settings":{}}')
    throw new Error('Say what to change. See: drover alerts set --help');
  return change;
}

async function readSecrets(names: SecretSetting[]): Promise<Record<string, string | undefined>> {
  const values: string[] = [];
  if (process.stdin.isTTY) for (const name of names) values.push(await readConfidential(QUESTIONS[name]));
  else if (names.length > 0) values.push(...(await readConfidential('')).split('\n'));
  if (values.length !== names.length || values.includes(''))
    throw new Error(`Give the ${names.join(' and then the ')} on stdin, one line for each.`);
  return Object.fromEntries(names.map((name, index) => [name, values[index]]));
}

function secretNames(): string {
  return Object.keys(QUESTIONS).join(', ');
}

function secrets(text: string, before: string[] = []): string[] {
  const names = words(text, before);
  if (names.every((name) => Object.hasOwn(QUESTIONS, name))) return names;
  throw new InvalidArgumentError(`Give the names of settings, and not their values: ${secretNames()}.`);
}
