import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { type ParsedMail, simpleParser } from 'mailparser';
import { SMTPServer, type SMTPServerOptions } from 'smtp-server';
import { until } from './until.ts';

export interface Mail extends ParsedMail {
  recipients: string[];
  isSecure: boolean;
  user: string | undefined;
}

/** A real SMTP server on loopback. Without a key, it offers no TLS. */
export class MailServer {
  readonly mails: Mail[] = [];
  /** Every password that it was given, right or wrong. */
  readonly passwordsSeen: string[] = [];
  /** The SMTP code with which an address is refused. */
  readonly refusals = new Map<string, number>();
  port = 0;
  private readonly server: SMTPServer;

  constructor({ password, ...options }: SMTPServerOptions & { password?: string } = {}) {
    this.server = new SMTPServer({
      disabledCommands: options.key ? [] : ['STARTTLS'],
      disableReverseLookup: true,
      authOptional: password === undefined,
      allowInsecureAuth: true,
      closeTimeout: 100,
      onAuth: (given, _session, done) => {
        this.passwordsSeen.push(given.password ?? '');
        done(given.password === password ? null : new Error('Wrong password'), { user: given.username });
      },
      onRcptTo: ({ address }, _session, done) => {
        const responseCode = this.refusals.get(address);
        done(responseCode ? Object.assign(new Error('Not this one'), { responseCode }) : null);
      },
      onData: async (stream, { envelope, secure, user }, done) => {
        const recipients = envelope.rcptTo.map(({ address }) => address);
        this.mails.push({ ...(await simpleParser(stream)), recipients, isSecure: secure, user });
        done();
      },
      ...options,
    }).on('error', () => {});
  }

  async start(): Promise<this> {
    const listener = this.server.listen(0, '127.0.0.1');
    await once(listener, 'listening');
    this.port = (listener.address() as AddressInfo).port;
    return this;
  }

  /** Waits for the first mail whose subject has this text. */
  about(text: string): Promise<Mail> {
    return until(() => this.mails.find(({ subject }) => subject?.includes(text)));
  }

  close(): Promise<void> {
    return new Promise((resolve) => this.server.close(resolve));
  }
}
