import { type Command, InvalidArgumentError } from 'commander';
import { OS_USER } from '../../shared/names.ts';
import { withClientFlags } from '../client/connection.ts';
import type { ImportFlags } from '../crontab/options.ts';
import { examples, onlyOnce } from '../program.ts';

export function addImportCommand(program: Command): void {
  const crontab = program
    .command('import')
    .description('turn crontabs into jobs')
    .command('crontab')
    .description("make a job of each line of a crontab, or of the servers' own crontabs")
    .argument('[file]', 'a crontab, or - for stdin; without it, the crontabs on the servers are read')
    .option('--on <selector>', 'the servers; may be left out while there is one', onlyOnce)
    .option('--project <name>', "the project for the jobs (default: default, or an API key's own)")
    .option('--dry-run', 'show what would change, and change nothing')
    .option('--tz <zone>', "the time zone of lines without CRON_TZ (default: the servers' own)")
    .option(
      '--user <name>',
      "whose crontab the file is; among several users' lines, take only theirs",
      userName,
    )
    .option('--system', 'the file has a user column, as /etc/crontab has')
    .option('--only <path>', 'of the crontabs on the servers, take only this one', absolutePath)
    .option('--all', "also take packages' crontabs, and the system's run-parts lines")
    .option('--cut-over', 'back the crontabs up, comment the lines out and enable the schedules')
    .option(
      '--root <dir>',
      "look for cron's files under this folder of each server (default: /)",
      absolutePath,
    )
    .addHelpText(
      'after',
      examples(
        'drover import crontab backup.cron --on role=db --user postgres --dry-run',
        'crontab -l | drover import crontab - --on web-1 --user "$USER"',
        'drover import crontab --on web-1 --cut-over',
      ),
    );
  withClientFlags(crontab).action(async (file: string | undefined, flags: ImportFlags) =>
    (await import('../crontab/import.ts')).importCrontab(file, flags),
  );
}

function userName(text: string): string {
  if (!OS_USER.test(text)) throw new InvalidArgumentError("It is not a user's name.");
  return text;
}

function absolutePath(text: string): string {
  if (!text.startsWith('/')) throw new InvalidArgumentError('Give the whole path, from /.');
  return text.replace(/\/+$/, '');
}
