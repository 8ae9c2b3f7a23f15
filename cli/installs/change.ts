/** What install, reconfigure and upgrade have in common. */
import { type Command, Option } from 'commander';
import type { InstallPlan } from '../../shared/api/installs.ts';
import type { Missing } from '../../shared/catalog/plan.ts';
import { printable } from '../../shared/output/clean.ts';
import type { ProjectFlags } from '../client/actions.ts';
import { DETACH_FLAG, type FollowFlags } from '../follow-run.ts';
import { ask } from '../view/prompt.ts';
import { formatTable } from '../view/table.ts';
import { type SettingFlags, withSettingFlags } from './settings.ts';

export type InstallFlags = ProjectFlags & FollowFlags & { on?: string };

export type ChangeFlags = InstallFlags &
  SettingFlags & { installMissing?: boolean; pull?: string; dryRun?: boolean };

export const INSTALL_MISSING_FLAG: [string, string] = [
  '--install-missing',
  'first install the packages that a server lacks, such as nginx; they stay afterwards',
];

export function withChangeFlags(command: Command): Command {
  return withSettingFlags(command)
    .option(...INSTALL_MISSING_FLAG)
    .addOption(
      new Option('--pull <policy>', 'when to pull its images (default: missing)').choices([
        'missing',
        'always',
        'never',
      ]),
    )
    .option('--dry-run', 'show every file, command and rule, and change nothing')
    .option(...DETACH_FLAG);
}

export function canAsk(): boolean {
  return Boolean(process.stdin.isTTY && process.stderr.isTTY);
}

/** What servers lack, and Drover can install. */
export function installable(plans: InstallPlan[]): (Missing & { server: string })[] {
  return plans
    .flatMap(({ servers }) => servers)
    .flatMap(({ server, missing }) => missing.map((one) => ({ ...one, server })))
    .filter(({ packages }) => packages.length > 0);
}

/** Whether the person wants what is missing installed. If they do not, the change would only fail. */
export async function offerMissing(plans: InstallPlan[]): Promise<boolean> {
  const rows = installable(plans).map(({ server, what, why, packages }) => [
    server,
    what,
    packages.join(' '),
    why,
  ]);
  if (rows.length === 0) return false;
  process.stderr.write(formatTable(process.stderr, ['SERVER', 'MISSING', 'PACKAGES', 'WHY'], rows));
  const question = `Install these packages first? They stay if ${plans[0]?.name} is removed. [y/N] `;
  if (/^y(es)?$/i.test((await ask(printable(question))).trim())) return true;
  throw new Error('Nothing was changed.');
}
