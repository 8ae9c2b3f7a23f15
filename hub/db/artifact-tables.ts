export type ArtifactTables = object;
