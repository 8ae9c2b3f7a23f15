const OF_PROJECT = 'project text not null references projects (name) on delete cascade';

export const ALERTS = [
  `create table "alertChannels" (
      ${OF_PROJECT},
      name text not null,
      type text not null,
      settings text not null,
      secrets text not null,
      enabled integer not null,
      events text not null,
      "offlineAfterMs" bigint not null,
      "byHubAdmin" integer not null,
      failures integer not null,
      "pausedUntil" bigint not null,
      "lastError" text,
      "createdAt" bigint not null,
      "updatedBy" text not null,
      "updatedAt" bigint not null,
      primary key (project, name)
    )`,

  `create table alerts (
      id text primary key,
      ${OF_PROJECT},
      channel text not null,
      key text not null,
      event text not null,
      title text not null,
      job text,
      "runId" text,
      "toChannel" integer not null,
      "alsoTo" text not null,
      state text not null,
      attempts integer not null,
      "lastError" text,
      "createdAt" bigint not null,
      "nextAt" bigint not null,
      "giveUpAt" bigint not null,
      "sentAt" bigint,
      content text not null,
      unique (project, channel, key)
    )`,
  `create index alerts_by_project on alerts (project, id)`,
  `create index alerts_by_state on alerts (state, project, channel, id, "nextAt")`,
  `create index alerts_by_run on alerts ("runId") where "runId" is not null`,
  `create index alerts_by_age on alerts ("giveUpAt")`,

  `create table "alertOutages" (
      project text not null,
      channel text not null,
      "serverId" text not null references servers (id),
      primary key (project, channel, "serverId"),
      foreign key (project, channel) references "alertChannels" (project, name) on delete cascade
    )`,

  `create table "alertLulls" (
      ${OF_PROJECT},
      job text not null,
      "endsAt" bigint not null,
      "lengthMs" bigint not null,
      primary key (project, job)
    )`,
];
