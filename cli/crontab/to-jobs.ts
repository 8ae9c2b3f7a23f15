import { isDeepStrictEqual } from 'node:util';
import type { WrittenJob } from '../../shared/api/job-definition.ts';
import { parseTimetable } from '../../shared/cron/timetable.ts';
import { errorMessage } from '../../shared/errors.ts';
import { shorten } from '../view/style.ts';
import type { Findings, Place } from './findings.ts';
import { jobName } from './job-name.ts';
import type { Marker } from './marker.ts';
import type { Entry } from './parse.ts';
import { splitAtPercent } from './percent.ts';
import { userColumnOf } from './user-column.ts';
import type { Variables } from './variables.ts';

const MAIL_ADDRESS = /^[\w.+%=-]+@[\w-]+(\.[\w-]+)+$/;

/** One crontab, and what its lines leave unsaid. */
export interface Crontab {
  entries: Entry[];
  isSystem: boolean;
  /** Whose it is. Of a system crontab, only this user's lines are taken. */
  user: string | undefined;
  on: string;
  /** In words, for the job's description. */
  origin: string;
  environment: Variables;
  /** Reports its own doubts, and gives nothing if the zone is not known. */
  zoneOf(entry: Entry): string | undefined;
}

export interface ImportedLine extends Place {
  line: number;
  cron: string;
  timezone: string;
  job: WrittenJob;
  marker?: Marker | undefined;
}

export function toJobs(crontab: Crontab, findings: Findings): ImportedLine[] {
  const names = new Set<string>();
  const marked = new Map(crontab.entries.map(({ marker, variables }) => [marker?.job, variables]));
  const lines = crontab.entries.flatMap((entry) => {
    const { server, file, line, cron, marker } = entry;
    const column = crontab.isSystem ? userColumnOf(entry) : { user: crontab.user, command: entry.rest };
    if (!column) {
      findings.error(entry, 'In a system crontab, a user and then a command follow the time.');
      return [];
    }
    const { user, command } = column;
    const { script, stdin } = splitAtPercent(command);
    if (crontab.user !== undefined && user !== crontab.user) return [];

    const timezone = crontab.zoneOf(entry);
    if (timezone === undefined || !everFires(entry, timezone, findings)) return [];
    if (script.trim() === '') findings.error(entry, 'There is no command before the %.');
    if (stdin !== undefined && !marker)
      findings.warn(entry, 'As under cron, the command ends at the first %, and the rest is its input.');
    // A copy of a file is the same crontab under any name. On a server, each file is its own.
    const identity = JSON.stringify([crontab.on, server && file, user, cron, script.trim(), stdin]);
    const isTaken = (name: string): boolean =>
      names.has(name) || !isDeepStrictEqual(marked.get(name) ?? entry.variables, entry.variables);
    const name = marker?.job ?? jobName(server ?? 'cron', script, identity, isTaken);
    if (!marker) names.add(name);
    // cron lets no crontab change LOGNAME.
    const variables: Variables = { ...crontab.environment, ...entry.variables };
    const { SHELL = '/bin/sh', LOGNAME: _name, ...env } = variables;
    const to = recipientsOf(entry, findings);
    const job: WrittenJob = {
      name,
      description: shorten(`From ${crontab.origin}: ${cron} ${command.trim()}`, 2000),
      on: crontab.on,
      user,
      language: 'sh',
      shell: SHELL,
      script: script.trimEnd().endsWith('\\') ? script : script.trimEnd(),
      stdin,
      dir: env.HOME?.startsWith('/') ? env.HOME : undefined,
      env,
      overlap: 'allow',
      alerts: to.length > 0 ? [{ on: ['output', 'failure'], to }] : undefined,
      schedules: [{ cron, timezone, enabled: false }],
    };
    return [{ server, file, line, cron, timezone, job, marker }];
  });
  // A tool that misses a line may write it again, beside the one that was commented out.
  const last = new Map(lines.map((line) => [line.marker?.job, line]));
  return lines.filter(
    (line) => !line.marker || (!names.has(line.job.name) && last.get(line.job.name) === line),
  );
}

/** 31 February is a common way to switch a line off. */
function everFires(entry: Entry, timezone: string, findings: Findings): boolean {
  try {
    parseTimetable(entry.cron, timezone);
    return true;
  } catch (error) {
    findings.warn(entry, `Left alone. ${errorMessage(error)}`);
    return false;
  }
}

function recipientsOf(entry: Entry, findings: Findings): string[] {
  const names = entry.variables.MAILTO?.match(/[^\s,]+/g) ?? [];
  const local = names.filter((name) => !MAIL_ADDRESS.test(name));
  if (local.length > 0 && !entry.marker)
    findings.warn(entry, `${local.join(', ')} will get no mail: Drover needs a whole address in MAILTO.`);
  return names.filter((name) => MAIL_ADDRESS.test(name));
}
