export const CATALOG = [
  `create table "appTemplates" (
      project text not null references projects (name) on delete cascade,
      id text not null,
      text text not null,
      definition text not null,
      "byHubAdmin" integer not null,
      "updatedBy" text not null,
      "updatedAt" bigint not null,
      primary key (project, id)
    )`,
];
