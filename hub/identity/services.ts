import type { Db } from '../db/schema.ts';
import type { SecretBox } from '../db/secret-box.ts';
import { ApiKeys } from './api-keys.ts';
import { Authenticator, type AuthenticatorParts } from './authenticator.ts';
import { DeviceLogins } from './device-logins.ts';
import { Leases } from './leases.ts';
import { Passwords } from './passwords.ts';
import { createRateLimits, type RateSettings } from './rate-limits.ts';
import { Sessions } from './sessions.ts';
import { SignIn } from './sign-in.ts';
import { SsoProviders } from './sso/providers.ts';
import { TaskTokens } from './task-tokens.ts';
import { Users } from './users.ts';

export interface IdentitySettings {
  devAuth: boolean;
  rates: RateSettings;
}

type Parts = { db: Db; box: SecretBox; hubUrl: string } & Pick<
  AuthenticatorParts,
  'adminToken' | 'checkJoinToken'
>;

export function createIdentity(
  { db, box, hubUrl, adminToken, checkJoinToken }: Parts,
  { devAuth, rates }: IdentitySettings,
) {
  const passwords = new Passwords();
  const sessions = new Sessions(db, box);
  const taskTokens = new TaskTokens(box);
  const authenticator = new Authenticator({ db, sessions, taskTokens, adminToken, devAuth, checkJoinToken });
  return {
    devAuth,
    sessions,
    taskTokens,
    authenticator,
    leases: new Leases(authenticator),
    limits: createRateLimits(rates),
    users: new Users(db, passwords),
    signIn: new SignIn(db, passwords, sessions),
    deviceLogins: new DeviceLogins(db, sessions),
    apiKeys: new ApiKeys(db),
    ssoProviders: new SsoProviders(db, box, hubUrl),
  };
}
