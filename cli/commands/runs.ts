import type { Command } from 'commander';
import type { Run, RunSummary } from '../../shared/api/runs.ts';
import { describeCounts, isFinal } from '../../shared/statuses.ts';
import { formatDuration, parseDuration } from '../../shared/units.ts';
import { type ClientFlags, connect, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { runEvents } from '../client/run-events.ts';
import { exitCodeOf, TIMED_OUT } from '../exit-code.ts';
import { followRun } from '../follow-run.ts';
import { examples, Failure, flagValue, listCommand, wholeNumber } from '../program.ts';
import { shorten, styleOf } from '../view/style.ts';
import { formatOutcome, formatSummary, formatTasks } from '../view/summary.ts';
import { ago, type Cell, formatDetails, formatTable, show } from '../view/table.ts';

/** Enough for TERM, the grace period and KILL. */
const CANCEL_WAIT_SECONDS = 20;

interface ListFlags extends ClientFlags {
  status?: string;
  server?: string;
  command?: string;
  since?: string;
  until?: string;
  limit: number;
}

export function addRunsCommands(program: Command): void {
  const runs = program
    .command('runs')
    .description('list, show, wait for, cancel, rerun and delete runs')
    .addHelpText(
      'after',
      examples(
        'drover runs --status failed,lost --since 24h',
        'drover runs wait "$(drover run --detach -- ./backup.sh)"',
        'drover runs rerun RUN --failed',
      ),
    );

  withClientFlags(
    listCommand(runs)
      .description('list runs, newest first; see "drover runs list --help" for the filters')
      .option('--status <statuses>', 'only these, such as failed,lost')
      .option('--server <name>', 'only those with a task on this server')
      .option('--command <text>', 'only those whose command contains this')
      .option(
        '--since <time>',
        'from this time, such as 2027-03-14, or this long ago, such as 24h',
        flagValue(instant),
      )
      .option('--until <time>', 'before this time', flagValue(instant))
      .option('--limit <count>', 'at most this many', wholeNumber, 50),
  ).action(async (flags: ListFlags) => {
    const { status, server, command, since, until, limit } = flags;
    const items = await connect(flags).list<RunSummary>(
      '/runs',
      { status, server, command, since, until },
      limit,
    );
    show(flags, items, describeRuns);
  });

  withClientFlags(runs.command('show <id>').description('show a run and each of its tasks')).action(
    async (id: string, flags: ClientFlags) =>
      show(flags, await connect(flags).call<Run>(path`/runs/${id}`), describeRun),
  );

  withClientFlags(
    runs
      .command('wait <id>')
      .description('wait until a run ends, and exit as "drover run" would have')
      .option(
        '--max-wait <duration>',
        'give up after this long; the run carries on',
        flagValue(parseDuration),
      ),
  ).action(wait);

  withClientFlags(runs.command('cancel <id>').description('stop a run: TERM, then KILL after 10 s')).action(
    async (id: string, flags: ClientFlags) => {
      const call = { method: 'POST', query: { wait: CANCEL_WAIT_SECONDS } } as const;
      show(flags, await connect(flags).call<Run>(path`/runs/${id}/cancel`, call), describeCancellation);
    },
  );

  withClientFlags(
    runs
      .command('rerun <id>')
      .description('run the same again, on the same servers')
      .option('--failed', 'only where it did not complete')
      .option('--detach', "print the new run's id and return at once"),
  ).action(async (id: string, flags: ClientFlags & { failed?: boolean; detach?: boolean }) => {
    const hub = connect(flags);
    await followRun(
      hub,
      await hub.postOnce<Run>(path`/runs/${id}/rerun`, { failedOnly: flags.failed }),
      flags,
    );
  });

  withClientFlags(
    runs.command('delete <id>').description('delete a run that has ended, with its output'),
  ).action(async (id: string, flags: ClientFlags) =>
    show(
      flags,
      await connect(flags).call<Run>(path`/runs/${id}`, { method: 'DELETE' }),
      () => `Deleted run ${id}.`,
    ),
  );
}

async function wait(id: string, flags: ClientFlags & { maxWait?: number }): Promise<void> {
  const hub = connect(flags);
  const load = (): Promise<Run> => hub.call<Run>(path`/runs/${id}`);
  const untilEnd = async (run: Run): Promise<Run> => {
    if (isFinal(run.status)) return run;
    for await (const { event, data } of runEvents(hub, id, { output: false })) {
      if (event === 'warning') process.stderr.write(`drover: ${data.message}\n`);
    }
    return load();
  };
  const { maxWait } = flags;
  const first = await load();
  const run = await new Promise<Run>((resolve, reject) => {
    untilEnd(first).then(resolve, reject);
    if (maxWait === undefined) return;
    const giveUp = (): void =>
      reject(new Failure(`Run ${id} has not ended after ${formatDuration(maxWait)}.`, TIMED_OUT));
    setTimeout(giveUp, Math.min(maxWait, 2 ** 31 - 1)).unref();
  });
  show(flags, run, () => formatSummary(process.stdout, run));
  process.exitCode = exitCodeOf(run);
}

function instant(text: string): string {
  if (!/^\d{4}-\d\d-\d\d/.test(text)) return new Date(Date.now() - parseDuration(text)).toISOString();
  // A date alone would be read as UTC, and a time alone as local. Both are local here.
  const time = Date.parse(text.length === 10 ? `${text}T00:00` : text);
  if (Number.isNaN(time)) throw new Error('Write it like 2027-03-14, 2027-03-14T09:30 or 24h.');
  return new Date(time).toISOString();
}

function describeRuns(runs: RunSummary[]): string {
  if (runs.length === 0) return 'No runs found. Start one with: drover run -- uptime';
  const rows = runs.map(({ id, status, counts, createdAt, finishedAt, on, command }): Cell[] => [
    id,
    { text: status, style: styleOf(status) },
    ago(createdAt),
    finishedAt ? formatDuration(Date.parse(finishedAt) - Date.parse(createdAt)) : '-',
    shorten(on ?? '-', 24),
    describeCounts(counts),
    command,
  ]);
  return formatTable(process.stdout, ['ID', 'STATUS', 'STARTED', 'TIME', 'ON', 'TASKS', 'COMMAND'], rows, {
    fit: true,
  });
}

function describeRun(run: Run): string {
  const details = formatDetails({
    Command: run.command,
    On: run.on,
    User: run.user,
    Directory: run.dir,
    Timeout: run.timeoutMs ? formatDuration(run.timeoutMs) : null,
    'Rerun of': run.rerunOf,
    Created: `${run.createdAt} (${ago(run.createdAt)}) by ${run.createdBy}`,
  });
  const { stdout } = process;
  return `${formatOutcome(stdout, run)}\n${details}\n${formatTasks(stdout, run.tasks)}`;
}

function describeCancellation(run: Run): string {
  const outcome = formatOutcome(process.stdout, run);
  if (!run.cancelRequestedAt) return `It had already ended. ${outcome}`;
  const isPending = run.tasks.some(({ status, disconnected }) => disconnected || status === 'lost');
  return isPending ? `${outcome}\nOn servers that are offline, it is stopped when they return.` : outcome;
}
