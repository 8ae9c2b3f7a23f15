/**
 * Both ends of the link's handshake.
 *
 * 1. The agent signs its WebSocket upgrade (`signUpgrade`).
 * 2. The hub checks the signature (`readUpgrade`, `isSignedBy`), then the time, then the nonce.
 * 3. The hub answers with a nonce and a proof of the same secret (`acceptUpgrade`), or with a signed refusal
 *    (`signRefusal`). Either answer covers the agent's nonce, so it is good for this attempt alone.
 * 4. Both derive one key for each direction from the secret and the two nonces.
 */
import { createHmac, hkdfSync, randomBytes, timingSafeEqual } from 'node:crypto';
import { MINUTE } from '../units.ts';

export const PROTOCOL_VERSION = 1;
/** Signed as written here, whatever prefix a proxy puts before it. */
export const LINK_PATH = '/api/v1/agents/link';
export const MAX_CLOCK_SKEW_MS = 2 * MINUTE;

type Headers = Record<string, string | string[] | undefined>;

export interface Upgrade {
  serverId: string;
  protocol: number;
  timestamp: number;
  nonce: string;
  signature: string;
}

export interface SessionKeys {
  send: Buffer;
  receive: Buffer;
}

export interface Refusal {
  code: 'CLOCK_SKEW' | 'REPLAYED' | 'REMOVED' | 'UNSUPPORTED_PROTOCOL' | (string & {});
  message: string;
  hubTime: number;
}

export function signUpgrade(
  secret: string,
  serverId: string,
  timestamp: number,
): { upgrade: Upgrade; headers: Record<string, string> } {
  const fields = {
    serverId,
    protocol: PROTOCOL_VERSION,
    timestamp: Math.round(timestamp),
    nonce: newNonce(),
  };
  const upgrade = { ...fields, signature: upgradeSignature(secret, fields) };
  const headers = {
    'x-drover-agent': serverId,
    'x-drover-protocol': String(upgrade.protocol),
    'x-drover-timestamp': String(upgrade.timestamp),
    'x-drover-nonce': upgrade.nonce,
    'x-drover-signature': upgrade.signature,
  };
  return { upgrade, headers };
}

export function readUpgrade(headers: Headers): Upgrade | undefined {
  const serverId = header(headers, 'x-drover-agent');
  const protocol = header(headers, 'x-drover-protocol', /^\d{1,4}$/);
  const timestamp = header(headers, 'x-drover-timestamp', /^\d{1,15}$/);
  const nonce = header(headers, 'x-drover-nonce');
  const signature = header(headers, 'x-drover-signature');
  if (!serverId || !protocol || !timestamp || !nonce || !signature) return undefined;
  return { serverId, protocol: Number(protocol), timestamp: Number(timestamp), nonce, signature };
}

export function isSignedBy(secret: string, upgrade: Upgrade): boolean {
  return sameText(upgradeSignature(secret, upgrade), upgrade.signature);
}

/** The hub's side: the headers of its answer, and its keys. */
export function acceptUpgrade(
  secret: string,
  upgrade: Upgrade,
): { headers: Record<string, string>; keys: SessionKeys } {
  const nonce = newNonce();
  const { toAgent, toHub } = deriveKeys(secret, upgrade, nonce);
  return {
    headers: { 'x-drover-nonce': nonce, 'x-drover-proof': acceptanceProof(secret, upgrade, nonce) },
    keys: { send: toAgent, receive: toHub },
  };
}

/** The agent's side: its keys, if the answer proves that the hub knows the secret. */
export function verifyAcceptance(
  secret: string,
  upgrade: Upgrade,
  headers: Headers,
): SessionKeys | undefined {
  const nonce = header(headers, 'x-drover-nonce');
  const proof = header(headers, 'x-drover-proof');
  if (!nonce || !proof || !sameText(acceptanceProof(secret, upgrade, nonce), proof)) return undefined;
  const { toAgent, toHub } = deriveKeys(secret, upgrade, nonce);
  return { send: toHub, receive: toAgent };
}

export function signRefusal(
  secret: string,
  upgrade: Upgrade,
  { code, message, hubTime }: Refusal,
): { headers: Record<string, string>; body: string } {
  const body = JSON.stringify({ error: { code, message }, hubTime });
  return { headers: { 'x-drover-proof': sign(secret, 'refuse', upgrade.nonce, body) }, body };
}

export function verifyRefusal(
  secret: string,
  upgrade: Upgrade,
  headers: Headers,
  body: string,
): Refusal | undefined {
  const proof = header(headers, 'x-drover-proof');
  if (!proof || !sameText(sign(secret, 'refuse', upgrade.nonce, body), proof)) return undefined;
  const { error, hubTime } = JSON.parse(body) as { error: Omit<Refusal, 'hubTime'>; hubTime: number };
  return { ...error, hubTime };
}

/** Both ends derive the next secret, so that only the salt ever travels. */
export function rotatedSecret(secret: string, salt: string): string {
  return Buffer.from(hkdfSync('sha256', secret, salt, 'drover rotation', 32)).toString('base64url');
}

function upgradeSignature(secret: string, upgrade: Omit<Upgrade, 'signature'>): string {
  const { serverId, protocol, timestamp, nonce } = upgrade;
  return sign(secret, 'upgrade', 'GET', LINK_PATH, serverId, String(timestamp), nonce, String(protocol));
}

function acceptanceProof(secret: string, upgrade: Upgrade, hubNonce: string): string {
  return sign(secret, 'accept', upgrade.serverId, upgrade.nonce, hubNonce);
}

function deriveKeys(secret: string, upgrade: Upgrade, hubNonce: string): { toAgent: Buffer; toHub: Buffer } {
  const key = (direction: string): Buffer =>
    Buffer.from(hkdfSync('sha256', secret, `${upgrade.nonce}\n${hubNonce}`, `drover ${direction}`, 32));
  return { toAgent: key('hub to agent'), toHub: key('agent to hub') };
}

function sign(secret: string, ...fields: string[]): string {
  return createHmac('sha256', secret).update(fields.join('\n')).digest('base64url');
}

function newNonce(): string {
  return randomBytes(18).toString('base64url');
}

function sameText(a: string, b: string): boolean {
  return a.length === b.length && timingSafeEqual(Buffer.from(a), Buffer.from(b));
}

function header(headers: Headers, name: string, pattern = /^[\w-]{1,64}$/): string | undefined {
  const value = headers[name];
  return typeof value === 'string' && pattern.test(value) ? value : undefined;
}
