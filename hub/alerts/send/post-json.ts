import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { KB, SECOND } from '../../../shared/units.ts';
import { VERSION } from '../../../shared/version.ts';
import { hostOf } from '../../addresses.ts';
import { guardFor } from './public-addresses.ts';
import { Refusal } from './refusal.ts';

const MAX_ANSWER_BYTES = 16 * KB;
/** These can be about one body. Any other status is about the receiver, or our credentials. */
const ABOUT_THE_MESSAGE = [400, 409, 413, 422, 500];

export interface Way {
  mayBePrivate: boolean;
  /** The only authority to trust. */
  ca?: string | undefined;
  signal: AbortSignal;
}

export interface Post {
  url: string;
  body: string;
  headers?: Record<string, string>;
}

/** Throws unless the answer is a 2xx. It uses node:http, since `fetch` does not let us judge the address. */
export async function postJson(
  { url, body, headers }: Post,
  { mayBePrivate, ca, signal }: Way,
): Promise<void> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const options = {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'user-agent': `Drover/${VERSION}`, ...headers },
      ...{ agent: false, rejectUnauthorized: true, ca, signal },
      ...guardFor(hostOf(url), mayBePrivate),
    };
    (/^https:/i.test(url) ? httpsRequest : httpRequest)(url, options, resolve).on('error', reject).end(body);
  });
  const status = response.statusCode ?? 0;
  if (status >= 200 && status < 300) return void response.destroy();

  const { words, retryAfter } = readAnswer(await startOf(response));
  const retryAfterMs = parseRetryAfter(response.headers['retry-after'] ?? retryAfter, Date.now());
  const said =
    status < 400 ? 'Redirects are not followed. Give the final URL.' : words || response.statusMessage;
  const blame = ABOUT_THE_MESSAGE.includes(status) && retryAfterMs === undefined ? 'message' : 'channel';
  throw new Refusal(`The receiver answered with HTTP ${status}: ${said}`, blame, { retryAfterMs });
}

/** Seconds, or a date. */
export function parseRetryAfter(value: string | undefined, now: number): number | undefined {
  if (value === undefined) return undefined;
  const ms = /^\d+(\.\d+)?$/.test(value) ? Math.ceil(Number(value) * SECOND) : Date.parse(value) - now;
  return ms >= 0 ? ms : undefined;
}

async function startOf(response: IncomingMessage): Promise<string> {
  let bytes = Buffer.alloc(0);
  try {
    for await (const part of response) {
      bytes = Buffer.concat([bytes, part]);
      if (bytes.length >= MAX_ANSWER_BYTES) break;
    }
  } catch {
    // The status says enough.
  }
  return bytes.toString();
}

/** Slack refuses in plain text. Telegram, Discord and ntfy each have a field for it. */
function readAnswer(text: string): { words: string; retryAfter?: string | undefined } {
  try {
    const { description, message, error, retry_after, parameters } = JSON.parse(text);
    const words = [description, message, error].find((field) => typeof field === 'string') ?? text;
    return { words, retryAfter: (retry_after ?? parameters?.retry_after)?.toString() };
  } catch {
    return { words: text.trimStart().startsWith('<') ? '' : text.trim() };
  }
}
