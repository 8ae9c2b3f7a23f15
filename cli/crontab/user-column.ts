// A system crontab has a user between the time and the command. Nothing in a file says which kind it is.
import { OS_USER } from '../../shared/names.ts';
import type { Findings } from './findings.ts';
import type { Entry } from './parse.ts';
import type { Survey } from './survey.ts';

/** Users that are the name of no program. Many others are both: mysql, git, mail. */
const ONLY_USERS = ['root', 'www-data', 'nobody'];

export interface UserColumn {
  user: string;
  command: string;
}

/** The entry as a system crontab would mean it, if it could be in one. */
export function userColumnOf({ rest }: Entry): UserColumn | undefined {
  const [, user = '', command = ''] = /^(\S+)[ \t]+([^\s-].*)$/s.exec(rest) ?? [];
  return OS_USER.test(user) ? { user, command } : undefined;
}

export function isSystemPath(path: string): boolean {
  return /\/etc\/crontab$|\/cron\.d\/[^/]+$/.test(path);
}

/** Decides by the first words, and by what the servers know of them. Where it is in doubt, it reports an error. */
export function hasUserColumn(entries: Entry[], surveys: Survey[], findings: Findings): boolean {
  const columns = entries.map(userColumnOf);
  const isKnown = (kind: 'accounts' | 'programs', word: string): boolean =>
    surveys.some((survey) => survey[kind].includes(word));
  const mayBeUser = ({ user, command }: UserColumn): boolean =>
    isKnown('accounts', user) || (!isKnown('programs', user) && command.startsWith('/'));

  if (columns.some((column) => column && ONLY_USERS.includes(column.user))) {
    const odd = entries.find((_, index) => {
      const column = columns[index];
      return !column || !(ONLY_USERS.includes(column.user) || mayBeUser(column));
    });
    if (odd)
      findings.error(
        odd,
        'Other lines name a user, and this one does not seem to. Add one, or pass --system.',
      );
    return !odd;
  }
  const [first] = entries;
  if (first && columns.every((column) => column && mayBeUser(column))) {
    findings.error(
      first,
      `"${columns[0]?.user}" could be a user or a command. Pass --system if the lines name their user, and else --user NAME.`,
    );
  }
  return false;
}
