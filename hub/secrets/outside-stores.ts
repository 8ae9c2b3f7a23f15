import { createPrivateKey } from 'node:crypto';
import { SignJWT } from 'jose';
import { z } from 'zod';
import { errorMessage } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import { SECOND } from '../../shared/units.ts';
import { readText } from '../data-folder.ts';

const DEADLINE_MS = 10 * SECOND;
/** Long enough for the tasks of one wide run to share a fetch. */
const SHARE_FOR_MS = SECOND;
const MAX_ANSWER_BYTES = 16 * LIMITS.secretBytes;

/** The files are read at each use, so that they can be replaced while the hub runs. */
export interface StoreSettings {
  vault?: { url: string; tokenFile: string; namespace?: string | undefined } | undefined;
  google?: { credentialsFile: string; url: string } | undefined;
}

const serviceAccountSchema = z.object({
  client_email: z.string(),
  private_key: z.string(),
  private_key_id: z.string().optional(),
  token_uri: z.url(),
});

/** Fetches secrets that live in HashiCorp Vault or Google Secret Manager. No error ever quotes an answer. */
export class OutsideStores {
  private readonly recent = new Map<string, Promise<Buffer>>();
  private googleToken: { token: string; expiresAt: number } | undefined;

  constructor(private readonly settings: StoreSettings) {}

  /** Why a reference cannot work on this hub, if it cannot. */
  missingSetting(reference: string): string | undefined {
    if (reference.startsWith('vault:'))
      return this.settings.vault ? undefined : '--vault-url and --vault-token-file';
    return this.settings.google ? undefined : '--google-credentials';
  }

  fetch(reference: string): Promise<Buffer> {
    const shared = this.recent.get(reference) ?? this.fetchAfresh(reference);
    if (!this.recent.has(reference)) {
      this.recent.set(reference, shared);
      const forget = (): void => void setTimeout(() => this.recent.delete(reference), SHARE_FOR_MS).unref();
      shared.then(forget, forget);
    }
    return shared;
  }

  private async fetchAfresh(reference: string): Promise<Buffer> {
    const { vault, google } = this.settings;
    if (reference.startsWith('vault:') && vault)
      return this.fromVault(vault, reference.slice('vault:'.length));
    if (reference.startsWith('gcp:') && google)
      return this.fromGoogle(google, reference.slice('gcp:'.length));
    throw new Error(`the hub was started without ${this.missingSetting(reference)}`);
  }

  private async fromVault(vault: NonNullable<StoreSettings['vault']>, place: string): Promise<Buffer> {
    const [path, field = ''] = place.split('#');
    const token = await readText(vault.tokenFile);
    if (!token || /[^\x21-\x7e]/.test(token)) throw new Error(`${vault.tokenFile} holds no Vault token`);
    const headers = {
      'x-vault-token': token,
      ...(vault.namespace && { 'x-vault-namespace': vault.namespace }),
    };
    const answer = z.object({ data: z.record(z.string(), z.unknown()) });
    const { data } = await ask('Vault', `${vault.url}/v1/${path}`, { headers }, answer);
    // Version 2 of the key-value engine puts the fields one level down, beside their metadata.
    const fields = (data.metadata && typeof data.data === 'object' ? data.data : data) as Record<
      string,
      unknown
    > | null;
    if (!fields || !Object.hasOwn(fields, field)) throw new Error(`Vault has no field "${field}" at ${path}`);
    return Buffer.from(typeof fields[field] === 'string' ? fields[field] : JSON.stringify(fields[field]));
  }

  private async fromGoogle(google: NonNullable<StoreSettings['google']>, name: string): Promise<Buffer> {
    const version = name.split('/').length > 4 ? name : `${name}/versions/latest`;
    const headers = { authorization: `Bearer ${await this.googleAccessToken(google.credentialsFile)}` };
    const answer = z.object({ payload: z.object({ data: z.string() }) });
    const { payload } = await ask(
      'Secret Manager',
      `${google.url}/v1/${version}:access`,
      { headers },
      answer,
    );
    return Buffer.from(payload.data, 'base64');
  }

  private async googleAccessToken(credentialsFile: string): Promise<string> {
    if (this.googleToken && this.googleToken.expiresAt > Date.now()) return this.googleToken.token;
    const account = serviceAccountSchema.safeParse(parseJson((await readText(credentialsFile)) ?? '')).data;
    if (!account) throw new Error(`${credentialsFile} is not the JSON key of a Google service account`);
    const assertion = await new SignJWT({ scope: 'https://www.googleapis.com/auth/cloud-platform' })
      .setProtectedHeader({ alg: 'RS256', typ: 'JWT', kid: account.private_key_id })
      .setIssuer(account.client_email)
      .setAudience(account.token_uri)
      .setIssuedAt()
      .setExpirationTime('10m')
      .sign(createPrivateKey(account.private_key));
    const body = new URLSearchParams({
      grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer',
      assertion,
    });
    const answer = z.object({ access_token: z.string(), expires_in: z.number() });
    const granted = await ask("Google's token service", account.token_uri, { method: 'POST', body }, answer);
    this.googleToken = {
      token: granted.access_token,
      expiresAt: Date.now() + (granted.expires_in * SECOND) / 2,
    };
    return granted.access_token;
  }
}

async function ask<Answer>(
  who: string,
  url: string,
  init: RequestInit,
  schema: z.ZodType<Answer>,
): Promise<Answer> {
  const parts: Uint8Array[] = [];
  let size = 0;
  let status: number;
  try {
    // A redirect would carry the token to another address.
    const response = await fetch(url, {
      ...init,
      redirect: 'manual',
      signal: AbortSignal.timeout(DEADLINE_MS),
    });
    status = response.status;
    for await (const part of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      size += part.length;
      if (size > MAX_ANSWER_BYTES) throw new Error('its answer is too large');
      parts.push(part);
    }
  } catch (error) {
    throw new Error(`${who} did not answer (${errorMessage((error as Error).cause ?? error)})`);
  }
  const meaning =
    { 401: 'refused the hub', 403: 'refused the hub', 404: 'has no such secret' }[status] ?? 'failed';
  if (status !== 200) throw new Error(`${who} ${meaning} (HTTP ${status})`);
  const answer = schema.safeParse(parseJson(Buffer.concat(parts).toString()));
  if (!answer.success) throw new Error(`${who} gave an answer of an unknown form`);
  return answer.data;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
