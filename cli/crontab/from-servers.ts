import { isUtf8 } from 'node:buffer';
import { basename } from 'node:path/posix';
import type { Findings, Place } from './findings.ts';
import type { ImportFlags, Reading } from './options.ts';
import { type Entry, parseCrontab } from './parse.ts';
import type { Where } from './remote.ts';
import { type InstalledCrontab, type Survey, surveyServers } from './survey.ts';
import { type ImportedLine, toJobs } from './to-jobs.ts';
import { userColumnOf } from './user-column.ts';
import { zoneChooser } from './zone-choice.ts';

/** The distribution's own lines, which anacron and systemd's timers are arranged around. */
const RUN_PARTS = /\brun-parts\b.*\/etc\/cron\.(hourly|daily|weekly|monthly|yearly)\b/;
const GENERATED = /^#.*\b(ansible|puppet|chef|salt|whenever)\b/im;

/** The jobs of the crontabs that cron runs on each server, for that server alone. */
export async function readFromServers(
  where: Where,
  flags: ImportFlags,
  findings: Findings,
): Promise<Reading> {
  const crontabs = { user: flags.user, file: flags.only };
  const servers = await surveyServers(where, { root: flags.root ?? '', crontabs });
  for (const { server, why } of servers.silent)
    findings.error({ server }, `Its crontabs could not be read: ${why}. Leave it out of --on, or try again.`);
  const lines = servers.surveys.flatMap((survey) => linesOf(survey, flags, findings));
  const isFound = servers.surveys.some(({ crontabs, ignored }) => crontabs.length + ignored.length > 0);
  if (flags.only && !isFound)
    findings.error({ file: flags.only }, 'It is not among the crontabs. Give its whole path on the server.');
  return { servers, lines };
}

function linesOf(survey: Survey, flags: ImportFlags, findings: Findings): ImportedLine[] {
  const { server, self, environment } = survey;
  for (const { file, why } of survey.ignored)
    findings.warn({ server, file }, `Left alone. cron does not run it: ${why}.`);
  for (const file of survey.unreadable)
    findings.warn({ server, file }, `Left alone: ${self} may not read it.`);
  const zoneOf = zoneChooser(flags.tz, { surveys: [survey], silent: [] }, findings);

  return survey.crontabs.flatMap((crontab) => {
    const { file, isSystem } = crontab;
    const entries = entriesOf(crontab, survey, flags, findings);
    const user = isSystem ? flags.user : basename(file);
    const origin = `${file} on ${server}`;
    const lines = toJobs({ entries, isSystem, user, on: server, origin, environment, zoneOf }, findings);
    const active = lines.filter(({ marker }) => !marker);
    if (active.length > 0) warnIfManaged(crontab, { server, file }, findings);
    for (const line of active) {
      if (self === 'root' || line.job.user === self) continue;
      const message = `Tasks run as ${self} there, and only root can run one as ${line.job.user}.`;
      findings.error(line, `${message} Narrow the import with --user ${self}.`);
    }
    return lines;
  });
}

function entriesOf(
  crontab: InstalledCrontab,
  survey: Survey,
  flags: ImportFlags,
  findings: Findings,
): Entry[] {
  const { file, isSystem, packageName, bytes } = crontab;
  const place = { server: survey.server, file };
  const text = bytes.toString();
  // /etc/crontab belongs to cron's package, but is meant to be added to.
  if (packageName && file !== '/etc/crontab' && !flags.all && !flags.only) {
    findings.warn(place, `Left alone: it belongs to the package ${packageName}. --all takes it too.`);
    return [];
  }
  if (/^[ \t]*[^\s#]/.test(text.slice(text.lastIndexOf('\n') + 1))) {
    findings.warn(place, 'Left alone. cron does not run it: its last line has no line end.');
    return [];
  }
  const entries = parseCrontab(text, { place, isInstalled: true, findings });
  requireUtf8(bytes, place, findings);
  if (!isSystem) return entries;
  return entries.filter((entry) => {
    const user = userColumnOf(entry)?.user;
    if (user !== undefined && !entry.marker && !survey.accounts.includes(user))
      findings.error(entry, `There is no user ${user}, so cron runs nothing in this file. Correct the line.`);
    if (flags.all || entry.marker || !RUN_PARTS.test(entry.rest)) return true;
    findings.warn(entry, "Left alone: it is the system's own. --all takes it too.");
    return false;
  });
}

/** A comment may be in any encoding. */
function requireUtf8(bytes: Buffer, place: Place, findings: Findings): void {
  for (const [index, line] of bytes.toString('latin1').split('\n').entries()) {
    if (!/^[ \t]*#/.test(line) && !isUtf8(Buffer.from(line, 'latin1')))
      findings.error({ ...place, line: index + 1 }, 'It is not UTF-8 text, which a job must be.');
  }
}

function warnIfManaged({ bytes, linkTarget }: InstalledCrontab, place: Place, findings: Findings): void {
  const tool = GENERATED.exec(bytes.toString())?.[1];
  const sign = tool ? `It mentions ${tool}` : linkTarget && `It is a link to ${linkTarget}`;
  if (sign)
    findings.warn(place, `${sign}. If a tool writes it again after the cut-over, its jobs run twice.`);
}
