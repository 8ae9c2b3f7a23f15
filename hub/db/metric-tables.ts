import type { Time } from './columns.ts';

/** All of one server's charts, at a fixed size. See hub/metrics/trace.ts. */
interface ServerMetricsTable {
  serverId: string;
  /** It lies in the last step of each range. */
  endsAt: Time;
  points: Buffer;
}

export interface MetricTables {
  serverMetrics: ServerMetricsTable;
}
