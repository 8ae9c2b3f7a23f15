import type { Role } from '../../shared/rights.ts';
import type { Flag, Json, Time } from './columns.ts';

export interface IdentityTables {
  users: {
    id: string;
    username: string;
    email: string | null;
    passwordHash: string | null;
    isAdmin: Flag;
    isActive: Flag;
    /** Counts only while the hub runs with `--dev-auth`. */
    isDev: Flag;
    createdAt: Time;
    lastLogin: Time | null;
  };
  /** Who a user is at a sign-in provider. */
  identities: { issuer: string; subject: string; userId: string };
  sessions: {
    id: string;
    userId: string;
    /** `password`, `dev` or `sso:NAME`. */
    method: string;
    refreshHash: string;
    /** The one before it, whose return means that it was stolen. */
    previousHash: string | null;
    refreshedAt: Time;
    expiresAt: Time;
    createdAt: Time;
  };
  deviceLogins: {
    hash: string;
    userCode: string;
    ip: string;
    /** The session that approved it. */
    sessionId: string | null;
    expiresAt: Time;
  };
  apiKeys: {
    id: string;
    hash: string;
    name: string;
    prefix: string;
    /** Null for one made with the admin token. */
    userId: string | null;
    scopes: Json;
    project: string | null;
    isTest: Flag;
    createdBy: string;
    createdAt: Time;
    expiresAt: Time;
    lastUsedAt: Time | null;
    revokedAt: Time | null;
  };
  ssoProviders: {
    name: string;
    type: 'google' | 'github' | 'oidc';
    issuer: string;
    clientId: string;
    /** Sealed. */
    clientSecret: string;
    domains: Json;
  };
  projects: { name: string; description: string; createdAt: Time };
  members: { project: string; userId: string; role: Role };
  audit: {
    id: string;
    time: Time;
    actor: string | null;
    actorId: string | null;
    ip: string | null;
    action: string;
    target: string | null;
    project: string | null;
    outcome: 'ok' | 'refused' | 'failed' | 'unknown';
    details: Json;
  };
}
