import { createReadStream } from 'node:fs';
import { normalize, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { decodeStrictly } from '../../shared/decode-text.ts';
import { errorCode, errorMessage } from '../../shared/errors.ts';
import { formatSize, MB } from '../../shared/units.ts';
import { HubRefusal } from '../client/hub-client.ts';
import { readStdin } from '../view/prompt.ts';
import type { Findings } from './findings.ts';
import type { ImportFlags, Reading } from './options.ts';
import { parseCrontab } from './parse.ts';
import type { Where } from './remote.ts';
import { cronEnvironment, type Survey, type Surveys, surveyServers } from './survey.ts';
import { toJobs } from './to-jobs.ts';
import { hasUserColumn, isSystemPath, userColumnOf } from './user-column.ts';
import type { Variables } from './variables.ts';
import { zoneChooser } from './zone-choice.ts';

const MOST_BYTES = MB;

/** The jobs of a crontab on this machine, for the servers that `--on` selects. */
export async function readFromFile(
  path: string,
  where: Where,
  flags: ImportFlags,
  findings: Findings,
): Promise<Reading> {
  const file = path === '-' ? 'stdin' : path;
  const text = decodeStrictly(path === '-' ? await readStdin(MOST_BYTES) : await readBounded(path), file);
  const all = parseCrontab(text, { place: { file }, isInstalled: false, findings });
  findings.requireNoErrors();
  for (const entry of all)
    if (entry.marker) findings.warn(entry, `Left alone: it was cut over to the job ${entry.marker.job}.`);
  const entries = all.filter(({ marker }) => !marker);

  const words = [...new Set(entries.flatMap((entry) => userColumnOf(entry)?.user ?? []))];
  const servers = await surveyIfAny(where, flags, words);
  const { surveys, silent } = servers;
  const isSystem =
    flags.system ||
    isSystemPath(resolve(path)) ||
    (flags.user === undefined && hasUserColumn(entries, surveys, findings));
  findings.requireNoErrors();
  if (!isSystem && flags.user === undefined && entries.length > 0) {
    const name = surveys[0] ? ` (${surveys[0].self} on ${surveys[0].server})` : '';
    findings.warn(
      { file },
      `The jobs run as the agent's user${name}. If it is another's crontab, pass --user.`,
    );
  }
  for (const { server, why } of silent) findings.warn({ server }, `Its locale was not read: ${why}.`);
  const crontab = {
    entries,
    isSystem,
    user: flags.user,
    // Left out, the target would stop being clear when a second server joins.
    on: flags.on?.trim() ?? [...surveys, ...silent].map(({ server }) => server).join(','),
    origin: normalize(file),
    environment: sharedEnvironment(surveys, findings),
    zoneOf: zoneChooser(flags.tz, servers, findings),
  };
  return { servers, lines: toJobs(crontab, findings) };
}

async function readBounded(path: string): Promise<Buffer> {
  const bytes = await buffer(createReadStream(path, { end: MOST_BYTES })).catch((error) => {
    const cause = errorCode(error) === 'ENOENT' ? 'there is no such file' : errorMessage(error);
    throw new Error(`Cannot read ${path}: ${cause}.`);
  });
  if (bytes.length > MOST_BYTES) throw new Error(`${path} is over the limit of ${formatSize(MOST_BYTES)}.`);
  return bytes;
}

/** A job may be written for servers that have yet to join. */
async function surveyIfAny(where: Where, flags: ImportFlags, words: string[]): Promise<Surveys> {
  try {
    return await surveyServers(where, { root: flags.root ?? '', words });
  } catch (error) {
    if (!(error instanceof HubRefusal && error.code === 'NO_MATCHING_SERVER' && flags.on)) throw error;
    return { surveys: [], silent: [{ server: flags.on, why: 'no server matches it' }] };
  }
}

function sharedEnvironment(surveys: Survey[], findings: Findings): Variables {
  const shared: Variables = {};
  for (const name of new Set(surveys.flatMap(({ environment }) => Object.keys(environment)))) {
    const [value, ...others] = new Set(surveys.map(({ environment }) => environment[name]));
    if (value !== undefined && others.length === 0) shared[name] = value;
    else findings.warn({}, `The servers give cron different values of ${name}. Set it in the crontab.`);
  }
  return { ...cronEnvironment(), ...shared };
}
