import { type Command, Option } from 'commander';
import type { ServerMetrics } from '../../shared/api/metrics.ts';
import { RANGES, type Range } from '../../shared/api/ranges.ts';
import { formatDuration } from '../../shared/units.ts';
import { callAndShow } from '../client/actions.ts';
import { type ClientFlags, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { formatTable } from '../view/table.ts';

const BARS = '▁▂▃▄▅▆▇█';
const MAX_BARS = 48;

export function addMetricsCommand(servers: Command): void {
  withClientFlags(
    servers
      .command('metrics <name>')
      .description('show its CPU, memory and disk over time')
      .addOption(new Option('--range <range>', 'how far back').choices(RANGES).default('hour')),
  ).action((name: string, flags: ClientFlags & { range: Range }) =>
    callAndShow(flags, path`/servers/${name}/metrics`, { query: { range: flags.range } }, describeMetrics),
  );
}

function describeMetrics({ server, range, stepMs, points }: ServerMetrics): string {
  if (points.every(({ cpu }) => cpu === null))
    return `Nothing was heard from ${server} in the last ${range}.`;
  const perBar = Math.ceil(points.length / MAX_BARS);
  const row = (title: string, field: 'cpu' | 'memory' | 'disk', peak: 'cpuPeak' | typeof field = field) => {
    const valuesOf = (some: typeof points, name: typeof peak = field): number[] =>
      some.flatMap((point) => point[name] ?? []);
    const bars = Array.from({ length: points.length / perBar }, (_, index) =>
      barOf(valuesOf(points.slice(index * perBar, (index + 1) * perBar))),
    );
    const values = valuesOf(points);
    const figures = [values.at(-1) ?? 0, average(values), Math.max(...valuesOf(points, peak))];
    return [title, ...figures.map((value) => `${Math.round(value)}%`), bars.join('')];
  };
  return formatTable(
    process.stdout,
    ['', 'LAST', 'AVERAGE', 'PEAK', `THE LAST ${range.toUpperCase()}, BY ${formatDuration(stepMs * perBar)}`],
    [row('CPU', 'cpu', 'cpuPeak'), row('Memory', 'memory'), row('Disk', 'disk')],
  );
}

function barOf(values: number[]): string {
  if (values.length === 0) return '·';
  return BARS.charAt(Math.min(BARS.length - 1, Math.floor((average(values) / 100) * BARS.length)));
}

function average(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
