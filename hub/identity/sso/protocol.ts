/** The conversation with a provider: the authorization code flow, with PKCE. */
import * as client from 'openid-client';
import { z } from 'zod';
import type { Provider } from './providers.ts';

const DEADLINE_SECONDS = 10;

/** What the browser keeps between leaving and coming back. */
export interface Attempt {
  state: string;
  nonce: string;
  verifier: string;
}

export interface Person {
  subject: string;
  /** Only those that the provider has verified, the main one first. */
  emails: string[];
  /** For Google: the organisation that manages the account. */
  hostedDomain?: string | undefined;
}

export async function begin(provider: Provider): Promise<{ url: string; attempt: Attempt }> {
  const attempt = {
    state: client.randomState(),
    nonce: client.randomNonce(),
    verifier: client.randomPKCECodeVerifier(),
  };
  const url = client.buildAuthorizationUrl(await configure(provider), {
    redirect_uri: provider.redirectUri,
    state: attempt.state,
    code_challenge: await client.calculatePKCECodeChallenge(attempt.verifier),
    code_challenge_method: 'S256',
    ...(provider.type === 'github'
      ? { scope: 'user:email' }
      : { scope: 'openid email', nonce: attempt.nonce }),
  });
  return { url: url.href, attempt };
}

/** `search` is the query that the browser came back with. */
export async function finish(provider: Provider, attempt: Attempt, search: string): Promise<Person> {
  const config = await configure(provider);
  const returned = new URL(provider.redirectUri + search);
  const checks = { pkceCodeVerifier: attempt.verifier, expectedState: attempt.state };
  if (provider.type === 'github') {
    // GitHub publishes no issuer to compare this with. Each provider has its own way back, which serves the same end.
    returned.searchParams.delete('iss');
    return askGitHub(
      config,
      provider.issuer,
      (await client.authorizationCodeGrant(config, returned, checks)).access_token,
    );
  }
  const tokens = await client.authorizationCodeGrant(config, returned, {
    ...checks,
    expectedNonce: attempt.nonce,
  });
  const claims = tokens.claims() as client.IDToken;
  const hasEmail = claims.email !== undefined && claims.email_verified !== undefined;
  const { email, email_verified: isVerified } = hasEmail
    ? claims
    : await client.fetchUserInfo(config, tokens.access_token, claims.sub);
  return {
    subject: claims.sub,
    // Amazon Cognito sends the word and not the value.
    emails: typeof email === 'string' && (isVerified === true || isVerified === 'true') ? [email] : [],
    hostedDomain: typeof claims.hd === 'string' ? claims.hd : undefined,
  };
}

async function configure({ type, issuer, clientId, clientSecret }: Provider): Promise<client.Configuration> {
  // Plain HTTP is accepted only for a provider on loopback, when it is saved.
  const execute = issuer.startsWith('http:') ? [client.allowInsecureRequests] : [];
  if (type !== 'github') {
    const found = await client.discovery(new URL(issuer), clientId, clientSecret, undefined, {
      execute,
      timeout: DEADLINE_SECONDS,
    });
    const methods = found.serverMetadata().token_endpoint_auth_methods_supported ?? ['client_secret_basic'];
    const method = methods.includes('client_secret_basic')
      ? client.ClientSecretBasic
      : client.ClientSecretPost;
    return tuned(
      new client.Configuration(found.serverMetadata(), clientId, clientSecret, method(clientSecret)),
      execute,
    );
  }
  const at = (path: string): string => new URL(`/login/oauth/${path}`, issuer).href;
  const server = { issuer, authorization_endpoint: at('authorize'), token_endpoint: at('access_token') };
  return tuned(new client.Configuration(server, clientId, clientSecret), execute);
}

function tuned(
  config: client.Configuration,
  steps: ((config: client.Configuration) => void)[],
): client.Configuration {
  config.timeout = DEADLINE_SECONDS;
  for (const step of steps) step(config);
  return config;
}

async function askGitHub(config: client.Configuration, issuer: string, accessToken: string): Promise<Person> {
  const api =
    new URL(issuer).host === 'github.com' ? 'https://api.github.com' : new URL('/api/v3', issuer).href;
  const get = async (path: string): Promise<unknown> => {
    const response = await client.fetchProtectedResource(config, accessToken, new URL(api + path), 'GET');
    if (!response.ok) throw new Error(`GitHub answered ${path} with HTTP ${response.status}`);
    return response.json();
  };
  const { id } = z.object({ id: z.number() }).parse(await get('/user'));
  const emails = z
    .array(z.object({ email: z.string(), primary: z.boolean(), verified: z.boolean() }))
    .parse(await get('/user/emails?per_page=100'));
  const verified = emails
    .filter((entry) => entry.verified)
    .sort((a, b) => Number(b.primary) - Number(a.primary));
  return { subject: String(id), emails: verified.map(({ email }) => email) };
}
