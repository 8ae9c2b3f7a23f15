/** One value, by its setting's type. No message repeats the value, which may be a password put in the wrong place. */
import { RE2JS } from 're2js';
import { LIMITS } from '../limits.ts';
import { formatSize, KB, plural } from '../units.ts';
import { normaliseDomain } from './domain.ts';
import type { Setting } from './template.ts';

export type Given = string | number | boolean;

const MAX_BYTES = 16 * KB;

/** A value of these has no space, quote or other syntax that its template's author did not write. */
export const PLAIN_TYPES: readonly Setting['type'][] = ['number', 'boolean', 'choice', 'port', 'domain'];

const READERS: Record<Setting['type'], (text: string, setting: Setting) => string> = {
  text: withinLength,
  password: readPassword,
  number: readNumber,
  boolean: readBoolean,
  choice: readChoice,
  port: readPort,
  domain: normaliseDomain,
  email: readEmail,
  url: readUrl,
  path: readPath,
};

/** The value as it is stored and used. It throws a sentence that says what is wanted. */
export function normaliseValue(setting: Setting, given: Given): string {
  const { type, pattern } = setting;
  if (type === 'password' && typeof given !== 'string') throw new Error('Give it as text, in quotes.');
  const text = type === 'password' || type === 'text' ? String(given) : String(given).trim();
  if (new TextEncoder().encode(text).length > MAX_BYTES)
    throw new Error(`It is over the limit of ${formatSize(MAX_BYTES)}.`);
  if (/\p{Cs}/u.test(text)) throw new Error('It is not valid Unicode text.');
  if (type !== 'password' && /[\p{Cc}\p{Zl}\p{Zp}]/u.test(text))
    throw new Error('It must be one line, without control characters.');
  const value = READERS[type](text, setting);
  if (pattern !== undefined && !RE2JS.compile(pattern).testExact(value))
    throw new Error(`It must match ${pattern}`);
  return value;
}

function withinLength(text: string, { min, max }: Setting): string {
  const { length } = [...text];
  if (min !== undefined && length < min) throw new Error(`It needs at least ${plural(min, 'character')}.`);
  if (max !== undefined && length > max) throw new Error(`It can have at most ${plural(max, 'character')}.`);
  return text;
}

function readPassword(text: string, setting: Setting): string {
  if (text.includes('\0')) throw new Error('It cannot contain a NUL character.');
  withinLength(text, setting);
  // As in the secret store, line ends at its end do not count.
  if (!/[^\r\n]/.test([...text].slice(LIMITS.minSecretBytes - 1).join('')))
    throw new Error(`It needs at least ${LIMITS.minSecretBytes} characters, so that it can be masked.`);
  return text;
}

function readNumber(text: string, { min, max }: Setting): string {
  if (!/^-?\d{1,15}(\.\d{1,15})?$/.test(text)) throw new Error('It must be a number, such as 3 or 2.5.');
  if (min !== undefined && Number(text) < min) throw new Error(`It must be at least ${min}.`);
  if (max !== undefined && Number(text) > max) throw new Error(`It must be at most ${max}.`);
  // Many programs would read 010 as 8.
  return text.replace(/^(-?)0+(?=\d)/, '$1');
}

function readBoolean(text: string): string {
  if (/^(true|yes|on|1)$/i.test(text)) return 'true';
  if (/^(false|no|off|0)$/i.test(text)) return 'false';
  throw new Error('It must be true or false.');
}

function readChoice(text: string, { choices = [] }: Setting): string {
  const choice = choices.includes(text)
    ? text
    : choices.find((it) => it.toLowerCase() === text.toLowerCase());
  if (choice === undefined) throw new Error(`It must be one of ${choices.join(', ')}.`);
  return choice;
}

function readPort(text: string, setting: Setting): string {
  if (/^\d{1,5}$/.test(text) && Number(text) >= 1 && Number(text) <= 65_535) return readNumber(text, setting);
  throw new Error('It must be a port, from 1 to 65535.');
}

function readEmail(text: string): string {
  const [, user, domain = ''] = /^(\w[\w.+'=-]{0,63})@([^@/\s]+\.[^@/\s]+)$/.exec(text) ?? [];
  try {
    return `${user}@${normaliseDomain(domain)}`;
  } catch {
    throw new Error('It must be one email address, such as ada@example.com.');
  }
}

function readUrl(text: string): string {
  if (!/^https?:\/\/[^\s/\\][^\s\\]*$/i.test(text) || !URL.canParse(text))
    throw new Error('It must be an address that begins with https:// or http://, without spaces.');
  const { username, password } = new URL(text);
  if (username || password) throw new Error('It cannot hold a login, since it is shown in plans and lists.');
  return text.replace(/^https?/i, (scheme) => scheme.toLowerCase());
}

function readPath(text: string): string {
  const parts = text.split('/').filter((part) => part !== '' && part !== '.');
  if (!text.startsWith('/') || parts.includes('..'))
    throw new Error('It must be an absolute path without "..", such as /srv/media.');
  if (text.includes(':')) throw new Error('It cannot contain a colon, which would end it in a mount.');
  return `/${parts.join('/')}`;
}
