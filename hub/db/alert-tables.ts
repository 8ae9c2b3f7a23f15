export type AlertTables = object;
