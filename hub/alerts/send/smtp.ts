import { once } from 'node:events';
import { connect } from 'node:net';
import type { SettingsOf } from '../../../shared/api/alerts.ts';
import { errorMessage } from '../../../shared/errors.ts';
import { isLoopback } from '../../../shared/hub-address.ts';
import type { Message } from '../message.ts';
import type { Way } from './post-json.ts';
import { guardFor } from './public-addresses.ts';
import { Refusal } from './refusal.ts';

const PORTS = { starttls: 587, tls: 465, none: 25 };

type Smtp = SettingsOf<'smtp'>;

/** What nodemailer adds to an error. */
interface MailError {
  command?: string;
  response?: string;
  responseCode?: number;
  recipient?: string;
  rejectedErrors?: MailError[];
}

export function securityOf({ security, host, port }: Smtp): keyof typeof PORTS {
  return security ?? (port === PORTS.tls ? 'tls' : isLoopback(host) ? 'none' : 'starttls');
}

export async function sendMail(
  settings: Smtp,
  message: Message,
  { mayBePrivate, ca, signal }: Way,
): Promise<void> {
  const { host, user, password, from } = settings;
  const { id, title, text, output, link, command, event, job } = message;
  const to = [...new Set([...(message.toChannel ? settings.to : []), ...message.alsoTo])];
  if (to.length === 0) throw new Refusal('The channel has no recipients.', 'final');
  const security = securityOf(settings);
  const port = settings.port ?? PORTS[security];
  const { createTransport } = await import('nodemailer');

  // The connection is ours, so that its address can be judged and the deadline can end it.
  const connection = connect({ host, port, signal, noDelay: true, ...guardFor(host, mayBePrivate) });
  try {
    await once(connection, 'connect');
    connection.on('error', () => {});
    const transport = createTransport({
      ...{ host, port, connection },
      secure: security === 'tls',
      requireTLS: security === 'starttls',
      ignoreTLS: security === 'none',
      tls: { rejectUnauthorized: true, ca },
      auth: user ? { user, pass: password } : undefined,
    });
    const pointers = [link, command].filter(Boolean).join('\n');
    const sending = transport.sendMail({
      from: { name: 'Drover', address: from },
      to: to.map((address) => ({ name: '', address })),
      envelope: { from, to },
      subject: `[Drover] ${title}`,
      messageId: `<${id}@${from.split('@')[1] ?? 'drover.invalid'}>`,
      date: new Date(message.createdAt),
      headers: {
        'Auto-Submitted': 'auto-generated',
        'X-Drover-Event': event,
        ...(job && { 'X-Drover-Job': job }),
      },
      text: `${[text, pointers, output && `${output.heading}\n${output.text}`].filter(Boolean).join('\n\n')}\n`,
    });
    const { rejectedErrors = [] } = await sending.catch((error) => Promise.reject(refusalOf(error)));
    if (rejectedErrors.length > 0) throw refusalOfRecipients(rejectedErrors, 'someRecipients');
  } finally {
    connection.destroy();
  }
}

function refusalOf(error: MailError): unknown {
  const { command = '', response, responseCode = 0, rejectedErrors } = error;
  if (rejectedErrors?.length) return refusalOfRecipients(rejectedErrors, 'final');
  if (command === 'STARTTLS' && response)
    return new Refusal(`The mail server does not offer STARTTLS: ${response}`, 'channel');
  if (command.startsWith('AUTH'))
    return new Refusal(
      `The mail server refused the user and password: ${response ?? errorMessage(error)}`,
      'channel',
    );
  if (!response) return error;
  const blame = command !== 'DATA' ? 'channel' : responseCode >= 500 ? 'final' : 'message';
  return new Refusal(`The mail server refused it: ${response}`, blame);
}

/** A 4xx, such as greylisting, asks for another try. */
function refusalOfRecipients(errors: MailError[], otherwise: 'final' | 'someRecipients'): Refusal {
  const said = errors.map(({ recipient, response }) => `${recipient}: ${response}`).join('; ');
  const later = errors.flatMap(({ recipient = '', responseCode = 0 }) =>
    responseCode < 500 ? [recipient] : [],
  );
  const remaining = later.length > 0 && otherwise === 'someRecipients' ? later : undefined;
  return new Refusal(`The mail server refused ${said}`, later.length > 0 ? 'message' : otherwise, {
    remaining,
  });
}
