export const IDENTITY = [
  `create table users (
      id text primary key,
      username text not null unique,
      email text unique,
      "passwordHash" text,
      "isAdmin" integer not null,
      "isActive" integer not null,
      "isDev" integer not null,
      "createdAt" bigint not null,
      "lastLogin" bigint
    )`,

  `create table identities (
      issuer text not null,
      subject text not null,
      "userId" text not null references users (id) on delete cascade,
      primary key (issuer, subject)
    )`,

  `create table sessions (
      id text primary key,
      "userId" text not null references users (id) on delete cascade,
      method text not null,
      "refreshHash" text not null unique,
      "previousHash" text unique,
      "refreshedAt" bigint not null,
      "expiresAt" bigint not null,
      "createdAt" bigint not null
    )`,

  `create table "deviceLogins" (
      hash text primary key,
      "userCode" text not null unique,
      ip text not null,
      "sessionId" text references sessions (id) on delete cascade,
      "expiresAt" bigint not null
    )`,

  `create table projects (name text primary key, description text not null, "createdAt" bigint not null)`,

  `create table members (
      project text not null references projects (name) on delete cascade,
      "userId" text not null references users (id) on delete cascade,
      role text not null,
      primary key ("userId", project)
    )`,

  `create table "apiKeys" (
      id text primary key,
      hash text not null unique,
      name text not null,
      prefix text not null,
      "userId" text references users (id) on delete cascade,
      scopes text not null,
      project text references projects (name) on delete cascade,
      "isTest" integer not null,
      "createdBy" text not null,
      "createdAt" bigint not null,
      "expiresAt" bigint not null,
      "lastUsedAt" bigint,
      "revokedAt" bigint
    )`,

  `create table "ssoProviders" (
      name text primary key,
      type text not null,
      issuer text not null,
      "clientId" text not null,
      "clientSecret" text not null,
      domains text not null
    )`,

  `create table audit (
      id text primary key,
      time bigint not null,
      actor text,
      "actorId" text,
      ip text,
      action text not null,
      target text,
      project text,
      outcome text not null,
      details text not null
    )`,
  `create index audit_by_time on audit (time)`,

  `create table "serverProjects" (
      "serverId" text not null references servers (id),
      project text not null references projects (name) on delete cascade,
      primary key ("serverId", project)
    )`,

  `create table secrets (
      scope text not null,
      "ownerId" text not null,
      name text not null,
      value text,
      reference text,
      "asFile" integer not null,
      "updatedBy" text not null,
      "updatedAt" bigint not null,
      primary key (name, scope, "ownerId")
    )`,

  `create table "jobVersions" (
      project text not null references projects (name) on delete cascade,
      name text not null,
      version integer not null,
      "isCurrent" integer not null,
      "byHubAdmin" integer not null,
      "savedBy" text not null,
      "savedAt" bigint not null,
      definition text not null,
      primary key (project, name, version)
    )`,

  `create table certificates (domain text primary key, names text not null, cert text not null, key text not null)`,
];
