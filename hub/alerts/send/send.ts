import type { SettingsOf } from '../../../shared/api/alerts.ts';
import { describeConnectionError, errorMessage } from '../../../shared/errors.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { printable } from '../../../shared/output/clean.ts';
import { formatDuration, SECOND } from '../../../shared/units.ts';
import type { ChannelRow } from '../../db/alert-tables.ts';
import { isSecret, type Settings } from '../channel-settings.ts';
import { type Message, shorten } from '../message.ts';
import { postJson } from './post-json.ts';
import { POSTS } from './posts.ts';
import { Refusal } from './refusal.ts';
import { sendMail } from './smtp.ts';

const DEADLINE_MS = 20 * SECOND;
const ERROR_LENGTH = 400;
/** A shorter piece of a URL is a word such as `hooks`. */
const MIN_SECRET_PART = 8;

/** One attempt. It never throws, and its refusal holds none of the channel's secrets. */
export async function send(
  { type, byHubAdmin }: Pick<ChannelRow, 'type' | 'byHubAdmin'>,
  settings: Settings,
  message: Message,
  stopped: AbortSignal,
  deadlineMs = DEADLINE_MS,
): Promise<Refusal | undefined> {
  const ending = new AbortController();
  const end = (): void => ending.abort();
  const timer = setTimeout(end, deadlineMs);
  stopped.addEventListener('abort', end);
  const way = {
    mayBePrivate: byHubAdmin === 1,
    ca: settings.ca as string | undefined,
    signal: ending.signal,
  };
  try {
    await Promise.race([
      type === 'smtp'
        ? sendMail(settings as SettingsOf<'smtp'>, message, way)
        : postJson(POSTS[type](settings as never, message), way),
      new Promise((_, reject) => ending.signal.addEventListener('abort', reject)),
    ]);
    return undefined;
  } catch (error) {
    const cause = ending.signal.aborted
      ? `it did not answer in ${formatDuration(deadlineMs)}`
      : causeOf(error);
    const refusal =
      error instanceof Refusal ? error : new Refusal(`Cannot reach the receiver: ${cause}.`, 'channel');
    refusal.message = shorten(printable(withoutSecrets(refusal.message, settings)), ERROR_LENGTH);
    return refusal;
  } finally {
    clearTimeout(timer);
    stopped.removeEventListener('abort', end);
  }
}

function causeOf(error: unknown): string {
  // nodemailer puts its own code in the place of Node's.
  const message = errorMessage(error);
  if (/wrong version number/.test(message)) return 'it does not speak TLS on that port';
  return /certificate/i.test(message)
    ? `its certificate is not trusted (${message}). For a private authority, set --receiver-ca`
    : describeConnectionError(error);
}

/** A receiver may quote the request, as in "Cannot POST /hooks/…". */
function withoutSecrets(text: string, settings: Settings): string {
  const secrets = Object.entries(settings).flatMap(([name, value]) =>
    isSecret(name) ? [String(value)] : [],
  );
  if (typeof settings.url === 'string') {
    const { pathname, search, password } = new URL(settings.url);
    secrets.push(...[pathname, search, password].filter((part) => part.length > 1));
  }
  const parts = secrets
    .flatMap((secret) => secret.split(/[/?&=:@]/))
    .filter(({ length }) => length >= MIN_SECRET_PART);
  return [...secrets, ...parts]
    .filter(({ length }) => length >= LIMITS.minSecretBytes)
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => rest.replaceAll(secret, '***'), text);
}
