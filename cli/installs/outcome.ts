/** The last lines of a command: what there is now, and what to do next. */
import type { ActionKind, Install } from '../../shared/api/installs.ts';
import { plural } from '../../shared/units.ts';
import { paint } from '../view/style.ts';
import type { Ending } from './follow.ts';
import { commandFor, indented, serversOf } from './text.ts';

type Line = string | false | null | undefined;
type CommandFor = (verb: string, ...flags: string[]) => string;

const DONE: Record<ActionKind, string> = {
  install: 'installed',
  reconfigure: 'reconfigured',
  upgrade: 'upgraded',
  rollback: 'rolled back',
  uninstall: 'uninstalled',
};

export const hasSucceeded = ({ action }: Ending): boolean => action.status === 'completed';

/**
 * Servers with the same ending share it, and the unhappy ones come last, where the eye lands.
 * Those that are `lacking` miss something which Drover can install.
 */
export function describeEndings(endings: Ending[], lacking: string[] = []): string {
  const groups = new Map<string, [Ending, ...Ending[]]>();
  for (const ending of endings.toSorted((a, b) => Number(hasSucceeded(b)) - Number(hasSucceeded(a)))) {
    const key = describe(ending, [{ ...ending.install, server: '' }], lacking);
    if (!groups.get(key)?.push(ending)) groups.set(key, [ending]);
  }
  const parts = [...groups.values()].map((group) =>
    describe(
      group[0],
      group.map(({ install }) => install),
      lacking,
    ),
  );
  const successes = endings.filter(hasSucceeded).length;
  if (groups.size > 1) parts.push(`It succeeded on ${successes} of ${plural(endings.length, 'server')}.\n`);
  return parts.map((part) => `\n${part}`).join('');
}

function describe(ending: Ending, installs: Install[], lacking: string[]): string {
  const { install, action } = ending;
  const isDone = hasSucceeded(ending);
  const command: CommandFor = (verb, ...flags) => commandFor(verb, installs, ...flags);
  const title = `${install.name} was ${isDone ? '' : 'not '}${DONE[action.kind]} on ${serversOf(installs)}.`;
  const lines = isDone
    ? [...afterSuccess(ending, command), ...action.warnings.map((text) => `Warning: ${text}`)]
    : [
        ...causes(ending),
        whatRemains(install),
        ...nextCommands(ending, command, lacking.includes(install.server)),
      ];
  const rest = lines.map((line) => indented(line || undefined, '  ')).join('');
  return `${paint(process.stdout, isDone ? 'green' : 'red', title)}\n${rest}`;
}

function afterSuccess({ install, action }: Ending, command: CommandFor): Line[] {
  const { state, version, url, notes, passwords, can } = install;
  if (action.volumes) return ['Its data and passwords were deleted.'];
  if (state === 'removed') {
    const kept = 'Any data and passwords are kept, for a new install of that name.';
    return [
      action.kind === 'rollback' && 'That was its first install, so it is no longer on the server.',
      ...(can.includes('uninstall') ? [kept, `To delete them: ${command('uninstall', '--volumes')}`] : []),
    ];
  }
  const isNew = action.kind === 'install';
  return [
    `Version: ${version}`,
    url && `Address: ${url}`,
    isNew && notes,
    isNew && passwords.some(({ canReveal }) => canReveal) && `Credentials: ${command('credentials')}`,
  ];
}

function causes({ action, rollback }: Ending): Line[] {
  return [
    action.reason ?? `Its status is ${action.status}.`,
    rollback &&
      rollback.status !== 'completed' &&
      `The rollback did not finish either. ${rollback.reason ?? ''}`,
  ];
}

function whatRemains({ state, version, url, can }: Install): Line {
  if (state === 'failed') return 'A part of it may still be on the server.';
  if (state === 'removed')
    return `It is not on the server${can.includes('uninstall') ? ', but for any data that it has made' : ''}.`;
  return state === 'installed' && `It stays as it was, at version ${version}${url ? `: ${url}` : '.'}`;
}

function nextCommands({ install, action }: Ending, command: CommandFor, isLacking: boolean): Line[] {
  const { can, state, obstacle } = install;
  const forget = `To give it up, and leave the server as it is: ${command('uninstall', '--forget')}`;
  if (obstacle || can.includes('cancel'))
    return [obstacle, `To see how it is later: ${command('show')}`, forget];
  if (action.kind === 'uninstall')
    return [`To try again: ${command('uninstall', ...(action.volumes ? ['--volumes'] : []))}`, forget];
  if (action.kind === 'rollback') return [`To try again: ${command('rollback')}`];
  const retry = isLacking
    ? `To install what is missing, and go on: ${command('retry', '--install-missing')}`
    : `To try again: ${command('retry')}`;
  return [
    can.includes('retry') && retry,
    state === 'removed' &&
      action.status === 'failed' &&
      !isLacking &&
      'Or install it again, with other settings.',
    state === 'failed' && can.includes('rollback') && `To undo it: ${command('rollback')}`,
  ];
}
