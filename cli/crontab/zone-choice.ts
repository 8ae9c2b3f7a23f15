import { checkTimezone } from '../../shared/cron/timetable.ts';
import type { Findings } from './findings.ts';
import type { Entry } from './parse.ts';
import type { Surveys } from './survey.ts';

function isZone(name: string): boolean {
  try {
    checkTimezone(name);
    return true;
  } catch {
    return false;
  }
}

/** The one zone that all the servers are in, or why there is none. */
function sharedZone({ surveys, silent }: Surveys): { zone?: string; doubt?: string } {
  const [first] = surveys;
  if (silent[0])
    return { doubt: `${silent[0].server} could not be asked for its time zone (${silent[0].why})` };
  if (!first) return { doubt: 'No server could be asked for its time zone' };
  const unknown = surveys.find(({ zone }) => !isZone(zone));
  if (unknown) return { doubt: `The time zone of ${unknown.server} has no name that Drover knows` };
  const canonical = (timeZone: string): string =>
    new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  const other = surveys.find(({ zone }) => zone !== first.zone && canonical(zone) !== canonical(first.zone));
  if (other) return { doubt: `${first.server} is in ${first.zone} and ${other.server} in ${other.zone}` };
  return { zone: first.zone };
}

/** A line's zone is its CRON_TZ, else the one that was given, else that of the servers. */
export function zoneChooser(
  given: string | undefined,
  servers: Surveys,
  findings: Findings,
): (entry: Entry) => string | undefined {
  const { zone, doubt } = given ? { zone: given, doubt: undefined } : sharedZone(servers);
  const isIgnored = servers.surveys.some(({ ignoresCronTz }) => ignoresCronTz);
  let hasDoubted = false;
  return (entry) => {
    const own = entry.variables.CRON_TZ;
    const isInstalled = entry.server !== undefined;
    if (own && !(isIgnored && isInstalled)) {
      if (isIgnored && own !== zone)
        findings.warn(entry, `The job follows CRON_TZ=${own}, which the server's own cron ignores.`);
      return own;
    }
    if (own && zone && own !== zone && !entry.marker)
      findings.warn(entry, `This server's cron ignores CRON_TZ, so the job keeps its times in ${zone}.`);
    if (doubt && !hasDoubted) findings.error(entry, `${doubt}. Say which zone is meant, with --tz.`);
    hasDoubted = true;
    return zone;
  };
}
