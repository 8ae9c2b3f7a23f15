import { type Command, Option } from 'commander';
import type { MissedSlots, SavedSchedule, Schedule } from '../../shared/api/schedules.ts';
import { describeCron, parseTimetable } from '../../shared/cron/timetable.ts';
import { slotsAfter } from '../../shared/upcoming-slots.ts';
import {
  callAndShow,
  clientCommand,
  listAndShow,
  PROJECT_FLAG,
  type ProjectFlags,
} from '../client/actions.ts';
import { connect, withClientFlags } from '../client/connection.ts';
import { type HubClient, HubRefusal, path } from '../client/hub-client.ts';
import { examples, flagValue, instant, keyValues, listCommand, wholeNumber } from '../program.ts';
import { printWarnings } from '../view/applied.ts';
import { styleOf } from '../view/style.ts';
import { type Cell, formatDetails, formatTable, fromNow, show } from '../view/table.ts';

const MAX_TIMES = 10_000;
const MISSES_SHOWN = 20;
const HEADER = ['ID', 'JOB', 'PROJECT', 'CRON', 'ZONE', 'NEXT', 'LAST RUN', 'MISSED', 'WHEN'];

type EditFlags = ProjectFlags &
  Partial<Record<'name' | 'cron' | 'tz' | 'missed', string>> & { param?: Record<string, string> };

export function addSchedulesCommands(program: Command): void {
  const schedules = program
    .command('schedules')
    .description('list, add, change, enable and disable schedules, and try out an expression')
    .addHelpText(
      'after',
      examples(
        "drover schedules add nightly-backup '0 2 * * *' --tz Europe/Berlin -p DB=shop",
        'drover schedules disable nightly-backup',
        "drover schedules next '30 2 * * *' --tz America/New_York --from 2027-03-13 --count 3",
      ),
    );

  withClientFlags(
    listCommand(schedules)
      .description('list schedules')
      .option('--project <name>', 'only those of this project')
      .option('--job <name>', 'only those of this job'),
  ).action((flags: ProjectFlags & { job?: string }) =>
    listAndShow(flags, '/schedules', {
      query: { project: flags.project, job: flags.job },
      header: HEADER,
      row: rowOf,
      none: 'No schedules found. Add one with: drover schedules add JOB EXPRESSION',
    }),
  );

  clientCommand(
    schedules,
    'show <id|job>',
    'show a schedule, its next times and what it has missed',
    PROJECT_FLAG,
  ).action(showOne);

  withFields(
    clientCommand(schedules, 'add <job> <expression>', 'add a schedule to a job', PROJECT_FLAG),
  ).action((job: string, cron: string, flags: EditFlags) =>
    callAndShow(
      flags,
      '/schedules',
      { method: 'POST', query: { project: flags.project }, body: { ...fieldsOf(flags), job, cron } },
      describeSaved,
    ),
  );

  withFields(
    clientCommand(schedules, 'set <id|job>', 'change a schedule', PROJECT_FLAG, [
      '--cron <expression>',
      'when it runs',
    ]),
  ).action(async (which: string, flags: EditFlags) => {
    const { id, project, params } = await findOne(connect(flags), which, flags);
    const body = { ...fieldsOf(flags), params: flags.param && { ...params, ...flags.param } };
    await callAndShow(
      flags,
      path`/schedules/${id}`,
      { method: 'PATCH', query: { project }, body },
      describeSaved,
    );
  });

  for (const verb of ['enable', 'disable']) {
    clientCommand(
      schedules,
      `${verb} <id|job...>`,
      `${verb} schedules; a job stands for all of its own`,
      PROJECT_FLAG,
    ).action((names: string[], flags: ProjectFlags) => setEnabled(names, verb === 'enable', flags));
  }

  clientCommand(schedules, 'delete <id|job>', 'take a schedule off its job', PROJECT_FLAG).action(
    async (which: string, flags: ProjectFlags) => {
      const { id, project, job } = await findOne(connect(flags), which, flags);
      await callAndShow(
        flags,
        path`/schedules/${id}`,
        { method: 'DELETE', query: { project } },
        () => `Deleted schedule ${id} of ${job}.`,
      );
    },
  );

  clientCommand(
    schedules,
    'next <expression>',
    'put an expression in words, and list its next times; it needs no hub',
  )
    .option('--tz <zone>', 'its time zone', 'UTC')
    .option(
      '--from <time>',
      'after this time, such as 2027-03-14T00:00:00Z (default: now)',
      flagValue(instant),
    )
    .option('--count <count>', 'how many', wholeNumber, 5)
    .action((cron: string, flags: ProjectFlags & { tz: string; from?: string; count: number }) => {
      if (flags.count > MAX_TIMES) throw new Error(`--count can be ${MAX_TIMES} at most.`);
      const times = timesOf(cron, flags.tz, flags.from ? Date.parse(flags.from) : Date.now(), flags.count);
      show(flags, times, () => `${describeCron(cron)} (${flags.tz})\n${formatTimes(times, flags.tz)}`);
    });
}

function withFields(command: Command): Command {
  return command
    .option('--tz <zone>', 'its time zone, such as Europe/Berlin; a new schedule is in UTC without it')
    .option('--name <name>', 'a name for it')
    .option('-p, --param <KEY=VALUE>', "a value for one of the job's parameters; may be repeated", keyValues)
    .addOption(
      new Option('--missed <policy>', 'which slots to make up for after the hub was down').choices([
        'skip',
        'latest',
        'all',
      ]),
    );
}

function fieldsOf({ name, cron, tz: timezone, missed, param: params }: EditFlags): object {
  return { name, cron, timezone, missed, params };
}

async function findAll(hub: HubClient, which: string, { project }: ProjectFlags): Promise<Schedule[]> {
  const ofJob = await hub.list<Schedule>('/schedules', { project, job: which });
  if (new Set(ofJob.map((schedule) => schedule.project)).size > 1)
    throw new Error(`Several projects have a job ${which}. Say which, with --project.`);
  if (ofJob.length > 0) return ofJob;
  const query = { project };
  try {
    return [await hub.call<Schedule>(path`/schedules/${which}`, { query })];
  } catch (error) {
    if (!(error instanceof HubRefusal) || error.status !== 404) throw error;
    await hub.call(path`/jobs/${which}`, { query }).catch(() => Promise.reject(error));
    throw new Error(
      `The job ${which} has no schedule. Add one with: drover schedules add ${which} EXPRESSION`,
    );
  }
}

async function findOne(hub: HubClient, which: string, flags: ProjectFlags): Promise<Schedule> {
  const found = await findAll(hub, which, flags);
  if (found[0] && found.length === 1) return found[0];
  throw new Error(
    `${which} has ${found.length} schedules. Give the id of one, from: drover schedules --job ${which}`,
  );
}

async function setEnabled(names: string[], enabled: boolean, flags: ProjectFlags): Promise<void> {
  const hub = connect(flags);
  const found: Schedule[] = [];
  for (const which of names) found.push(...(await findAll(hub, which, flags)));
  const changed: SavedSchedule[] = [];
  for (const { id, project } of found)
    changed.push(
      await hub.call(path`/schedules/${id}`, { method: 'PATCH', query: { project }, body: { enabled } }),
    );
  printWarnings({ warnings: [...new Set(changed.flatMap(({ warnings }) => warnings))] });
  show(flags, changed, () => formatTable(process.stdout, HEADER, changed.map(rowOf), { fit: true }));
}

async function showOne(which: string, flags: ProjectFlags): Promise<void> {
  const hub = connect(flags);
  const schedule = await findOne(hub, which, flags);
  const misses = await hub.list<MissedSlots>(
    path`/schedules/${schedule.id}/misses`,
    { project: schedule.project },
    MISSES_SHOWN,
  );
  const rows = misses.map(({ firstAt, lastAt, reason }) => [firstAt, lastAt, reason]);
  const missed =
    rows.length > 0 ? `\n${formatTable(process.stdout, ['MISSED FROM', 'TO', 'WHY'], rows)}` : '';
  show(flags, schedule, () => describe(schedule) + missed);
}

function describeSaved(schedule: SavedSchedule): string {
  printWarnings(schedule);
  return describe(schedule);
}

function describe({
  id,
  job,
  name,
  cron,
  timezone,
  description,
  params,
  enabled,
  missed,
  ...state
}: Schedule): string {
  const details = formatDetails({
    Schedule: `${id}${name ? ` (${name})` : ''}${enabled ? '' : ', disabled'}`,
    Job: job,
    When: `${description} (${cron}, ${timezone})`,
    Parameters: Object.entries(params)
      .map(([key, value]) => `${key}=${value}`)
      .join(' '),
    'After an outage': {
      skip: 'skips missed slots',
      latest: 'runs the latest missed slot',
      all: 'runs every missed slot',
    }[missed],
    'Last run':
      state.lastRunId && `${state.lastRunId}, ${state.lastRunStatus ?? 'deleted'}, for ${state.lastRunAt}`,
  });
  if (!state.nextRunAt) return details;
  return `${details}\n${formatTimes(timesOf(cron, timezone, Date.parse(state.nextRunAt) - 1, 3), timezone)}`;
}

function timesOf(cron: string, timezone: string, from: number, count: number): string[] {
  return slotsAfter(parseTimetable(cron, timezone), from, count).map((slot) => new Date(slot).toISOString());
}

function formatTimes(times: string[], timeZone: string): string {
  const local = new Intl.DateTimeFormat('en-GB', { timeZone, dateStyle: 'full', timeStyle: 'long' });
  const rows = times.map((time) => [time, local.format(new Date(time))]);
  return rows.length > 0 ? formatTable(process.stdout, ['NEXT', timeZone], rows) : '';
}

function rowOf(schedule: Schedule): Cell[] {
  const {
    id,
    job,
    project,
    cron,
    timezone,
    enabled,
    nextRunAt,
    lastRunStatus: status,
    missedCount,
  } = schedule;
  return [
    ...[id, job, project, cron, timezone],
    enabled ? fromNow(nextRunAt) : { text: 'disabled', style: 'yellow' },
    status ? { text: status, style: styleOf(status) } : '-',
    missedCount > 0 ? { text: String(missedCount), style: 'yellow' } : '0',
    schedule.description,
  ];
}
