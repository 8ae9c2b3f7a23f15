import { type Command, Option } from 'commander';
import type { RunStats, Tally } from '../../shared/api/metrics.ts';
import type { Overview } from '../../shared/api/overview.ts';
import { RANGES, type Range } from '../../shared/api/ranges.ts';
import { formatDuration, MINUTE, plural } from '../../shared/units.ts';
import { callAndShow, clientCommand, type ProjectFlags } from '../client/actions.ts';
import { ago, formatDetails, formatTable, fromNow } from '../view/table.ts';

const ONLY_PROJECT: [string, string] = ['--project <name>', 'only this project'];

export function addStatusCommands(program: Command): void {
  clientCommand(program, 'status', 'sum up the fleet, with what needs attention', ONLY_PROJECT).action(
    (flags: ProjectFlags) =>
      callAndShow(flags, '/overview', { query: { project: flags.project } }, describeOverview),
  );

  clientCommand(program, 'stats', 'count runs by outcome over time, with their durations', ONLY_PROJECT)
    .option('--job <name>', 'only the runs of this job')
    .addOption(new Option('--range <range>', 'how far back').choices(RANGES).default('week'))
    .action((flags: ProjectFlags & { job?: string; range: Range }) => {
      const { project, job, range } = flags;
      const query = { project, job, range, utcOffset: -new Date().getTimezoneOffset() };
      return callAndShow(flags, '/run-stats', { query }, describeStats);
    });
}

function describeOverview({ servers, runs, nextSchedules: [next], attention }: Overview): string {
  const summary = formatDetails({
    Servers: `${servers.online} of ${servers.total} online${servers.draining ? `, ${servers.draining} draining` : ''}`,
    Runs: `${runs.running} running, ${runs.queued} queued`,
    Next: next && `${next.job}, ${fromNow(next.nextRunAt)}`,
  });
  const troubles = formatDetails({
    Offline: listed(attention.offlineServers, ({ name, lastSeenAt }) => `${name} (seen ${ago(lastSeenAt)})`),
    'Full disks': listed(attention.fullDisks, ({ name, percent }) => `${name} (${percent}%)`),
    'Failing jobs': listed(
      attention.failingJobs,
      ({ job, failures }) => `${job} (${plural(failures, 'run')})`,
    ),
    'Lost runs': listed(attention.lostRuns, ({ id }) => id),
    'Failed commands': listed(attention.failedCommands, ({ id }) => id),
    'Missed slots': listed(attention.missedSlots, ({ job, slots }) => `${job} (${slots})`),
    'Undelivered alerts': listed(
      attention.undeliveredAlerts,
      ({ channel, alerts }) => `${channel} (${alerts})`,
    ),
    'No alert channel': listed(attention.withoutChannel, ({ project }) => project),
  });
  return `${summary}\n${troubles || 'Nothing needs attention.'}`;
}

function listed<Item>(
  { count, items }: { count: number; items: Item[] },
  describe: (item: Item) => string,
): string {
  return items.map(describe).join(', ') + (count > items.length ? ` and ${count - items.length} more` : '');
}

function describeStats({ range, total, buckets }: RunStats): string {
  const hasRuns = ({ completed, failed, other }: Tally): boolean => completed + failed + other > 0;
  if (!hasRuns(total)) return `No such run ended in the last ${range}.`;
  const row = (title: string, { completed, failed, other, averageMs, longestMs }: Tally): string[] => [
    title,
    ...[completed, failed, other].map(String),
    ...[averageMs, longestMs].map((ms) => (ms === null ? '-' : formatDuration(ms))),
  ];
  return formatTable(
    process.stdout,
    ['FROM', 'COMPLETED', 'FAILED', 'OTHER', 'AVERAGE', 'LONGEST'],
    [...buckets.filter(hasRuns).map((bucket) => row(localTime(bucket.at), bucket)), row('In all', total)],
  );
}

function localTime(at: string): string {
  const date = new Date(at);
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * MINUTE);
  return shifted.toISOString().slice(0, 16).replace('T', ' ');
}
