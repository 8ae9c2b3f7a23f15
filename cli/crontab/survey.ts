import type { Task } from '../../shared/api/runs.ts';
import { SECOND } from '../../shared/units.ts';
import { failureOf, runScript, stdoutOf, type Where } from './remote.ts';
import script from './survey.sh';
import { readEnvironmentFile, type Variables } from './variables.ts';

const CRON_PATH = '/usr/bin:/bin';

export interface InstalledCrontab {
  file: string;
  isSystem: boolean;
  changedAt: number;
  /** The package that installed it. */
  packageName: string;
  linkTarget: string;
  bytes: Buffer;
}

/** How cron is set up on one server. */
export interface Survey {
  server: string;
  /** The user that a task runs as unless it names another. */
  self: string;
  /** Empty if it could not be told. */
  zone: string;
  ignoresCronTz: boolean;
  /** What a job starts with, before its crontab's own settings. */
  environment: Variables;
  accounts: string[];
  programs: string[];
  crontabs: InstalledCrontab[];
  ignored: { file: string; why: string }[];
  unreadable: string[];
}

export interface Question {
  root: string;
  /** Without this, no crontab is read. */
  crontabs?: { user?: string | undefined; file?: string | undefined };
  /** Is each a user there, or a program? */
  words?: string[];
}

export interface Surveys {
  surveys: Survey[];
  silent: { server: string; why: string }[];
}

/** Of what PAM gives it, cron replaces these. Without a locale, programs use C, where Drover's default is C.UTF-8. */
export function cronEnvironment(fromPam: Variables = {}, inheritsPath = false): Variables {
  const { HOME: _home, SHELL: _shell, PATH, ...rest } = fromPam;
  return { PATH: (inheritsPath && PATH) || CRON_PATH, LANG: 'C', ...rest };
}

export async function surveyServers(
  where: Where,
  { root, crontabs, words = [] }: Question,
): Promise<Surveys> {
  const narrowing = [crontabs ? 'read' : 'skip', crontabs?.user ?? '', crontabs?.file ?? ''];
  const run = await runScript(where, script, [root, ...narrowing, ...words]);
  const found: Surveys = { surveys: [], silent: [] };
  for (const task of run.tasks) {
    if (task.status === 'completed') found.surveys.push(readSurvey(task, await stdoutOf(where.hub, task)));
    else found.silent.push({ server: task.server, why: failureOf(task) });
  }
  return found;
}

function readSurvey({ server, droppedBytes }: Task, output: string): Survey {
  const records = output.split('\n').map((line) => line.split('\t'));
  const all = (kind: string): string[][] =>
    records.filter(([first]) => first === kind).map((r) => r.slice(1));
  const decode = (base64 = ''): Buffer => {
    if (droppedBytes === 0 && /^[A-Za-z0-9+/=]*$/.test(base64)) return Buffer.from(base64, 'base64');
    throw new Error(
      `What ${server} sent was cut short or masked. Import less at once, with --user or --only.`,
    );
  };
  const settings = (file: string): Variables =>
    readEnvironmentFile(decode(all('settings').find(([name]) => name === file)?.[1]).toString());
  const fromPam = { ...settings('/etc/environment'), ...settings('/etc/default/locale') };
  return {
    server,
    self: all('self')[0]?.[0] ?? '',
    zone: settings('/etc/default/cron').TZ?.trim().replace(/^:/, '') || (all('zone')[0]?.[0] ?? ''),
    ignoresCronTz: all('ignores-cron-tz').length > 0,
    environment: cronEnvironment(fromPam, all('inherits-path').length > 0),
    accounts: all('account').flat(),
    programs: all('program').flat(),
    crontabs: all('crontab').map(([file = '', kind, seconds, packageName = '', linkTarget = '', base64]) => ({
      file,
      isSystem: kind === 'system',
      changedAt: Number(seconds) * SECOND,
      packageName,
      linkTarget,
      bytes: decode(base64),
    })),
    ignored: all('ignored').map(([file = '', why = '']) => ({ file, why })),
    unreadable: all('unreadable').flat(),
  };
}
