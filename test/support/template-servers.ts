/** Servers on loopback for the templates to talk to. Each is closed when its test ends. */
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, writeFileSync } from 'node:fs';
import * as http from 'node:http';
import * as https from 'node:https';
import { createRequire } from 'node:module';
import { type AddressInfo, createServer, isIPv4, type Server } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { SMTPServer, type SMTPServerOptions } from 'smtp-server';
import { onTestFinished } from 'vitest';
import { createAuthority, issueCertificate, type KeyAndCert } from '../../hub/tls/authority.ts';
import { DAY } from '../../shared/units.ts';
import { freePort } from './ports.ts';

export interface Seen {
  method: string;
  url: string;
  headers: http.IncomingHttpHeaders;
  body: Buffer;
}

export interface Site {
  url: string;
  address: string;
  seen: Seen[];
  /** The bodies of the requests so far. */
  json(): unknown[];
}

/** What `answer` returns is sent as JSON, unless it is the response itself. */
export async function startSite(
  answer: (request: Seen, response: http.ServerResponse) => unknown,
  tls?: KeyAndCert,
): Promise<Site> {
  const seen: Seen[] = [];
  const server = tls ? https.createServer(tls) : http.createServer();
  server.on('request', async (incoming: http.IncomingMessage, response: http.ServerResponse) => {
    const { method = '', url = '', headers } = incoming;
    const request = { method, url, headers, body: await buffer(incoming) };
    seen.push(request);
    const result = answer(request, response);
    if (result !== response) response.end(JSON.stringify(result));
  });
  onTestFinished(() => server.closeAllConnections());
  const address = `127.0.0.1:${await listen(server)}`;
  const json = (): unknown[] => seen.map(({ body }) => JSON.parse(body.toString()));
  return { url: `${tls ? 'https' : 'http'}://${address}`, address, seen, json };
}

async function listen(server: Server, port = 0): Promise<number> {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

/** A certificate from a new authority, whose own is put into a file under `dir`. */
export async function certificate(
  dir: string,
  { name = '127.0.0.1', daysLeft = 365 } = {},
): Promise<KeyAndCert & { caFile: string }> {
  const authority = await createAuthority(Date.now());
  const caFile = join(mkdtempSync(join(dir, 'ca-')), 'ca.pem');
  writeFileSync(caFile, authority.cert);
  return { ...(await issueCertificate(authority, [name], Date.now() + (daysLeft - 365) * DAY)), caFile };
}

/**
 * Answers for the names in `zone`, through an alias, and with NXDOMAIN for any other. An answer of more than
 * 512 bytes has to be fetched over TCP. An IPv6 address is written as 32 hex digits.
 */
export async function startDns(zone: Record<string, string[]>): Promise<string> {
  const answer = (query: Buffer): Buffer => {
    const labels: string[] = [];
    for (let at = 12; query.readUInt8(at) > 0; at += query.readUInt8(at) + 1)
      labels.push(query.toString('ascii', at + 1, at + 1 + query.readUInt8(at)));
    const type = query.readUInt16BE(query.length - 4);
    const known = zone[labels.join('.')];
    const alias = Buffer.from('\x04edge\x04test\0');
    const record = (name: Buffer, kind: number, data: Buffer): Buffer =>
      Buffer.concat([name, Buffer.from([0, kind, 0, 1, 0, 0, 0, 60, 0, data.length]), data]);
    const addresses = (known ?? [])
      .filter((address) => isIPv4(address) === (type === 1))
      .map((address) =>
        type === 1 ? Buffer.from(address.split('.').map(Number)) : Buffer.from(address, 'hex'),
      );
    const records = known
      ? [record(Buffer.from([0xc0, 12]), 5, alias), ...addresses.map((data) => record(alias, type, data))]
      : [];
    const reply = Buffer.concat([query, ...records]);
    reply.writeUInt16BE(known ? 0x8180 : 0x8183, 2);
    reply.writeUInt16BE(records.length, 6);
    return reply;
  };
  const tcp = createServer((socket) =>
    socket.once('data', (data: Buffer) => {
      const reply = answer(data.subarray(2));
      socket.end(Buffer.concat([Buffer.from([reply.length >> 8, reply.length & 255]), reply]));
    }),
  );
  const port = await listen(tcp, await freePort());
  const udp = createSocket('udp4').on('message', (query, from) => {
    const reply = answer(query);
    const truncated = Buffer.from(query);
    truncated.writeUInt16BE(0x8380, 2);
    udp.send(reply.length > 512 ? truncated : reply, from.port, from.address);
  });
  await once(udp.bind(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void udp.close());
  return `127.0.0.1:${port}`;
}

export interface Mail {
  subject: string;
  text: string;
  html: string;
  headers: Map<string, unknown>;
  recipients: string[];
  isSecure: boolean;
}

/** It takes one password, and refuses every recipient at nowhere.test. */
export async function startSmtp(
  password: string,
  options: SMTPServerOptions,
): Promise<{ port: number; mails: Mail[] }> {
  const { simpleParser } = createRequire(import.meta.url)('mailparser');
  const mails: Mail[] = [];
  const smtp = new SMTPServer({
    disableReverseLookup: true,
    onAuth: (given, _session, done) =>
      given.password === password ? done(null, { user: given.username }) : done(new Error('Wrong password')),
    onRcptTo: ({ address }, _session, done) =>
      done(address.endsWith('@nowhere.test') ? new Error('Unknown') : null),
    async onData(stream, { envelope, secure }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      mails.push({ ...(await simpleParser(stream)), recipients, isSecure: secure });
      done();
    },
    ...options,
  });
  // A client that refuses the certificate hangs up.
  smtp.on('error', () => {});
  return { port: await listen(smtp.server), mails };
}
