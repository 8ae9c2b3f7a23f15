export type MetricTables = Record<never, never>;
