import { leastRole } from '../../../../shared/rights.ts';
import type { Access, ProjectAccess } from '../../../identity/access.ts';

const KINDS: Record<Exclude<Access, object>, { short: string; long: string }> = {
  public: { short: 'no token', long: 'It needs no token.' },
  join: { short: 'join token', long: 'The holder of a join token that can still be used.' },
  task: { short: 'task token', long: 'A running task, with its `DROVER_TASK_TOKEN`.' },
  caller: { short: 'any token', long: 'Any user or API key.' },
  person: { short: 'signed in', long: 'A user who is signed in, or the admin token. An API key is refused.' },
  hub: { short: 'hub admin', long: 'A hub admin, or their key with `access:admin`.' },
};

const WHERE: Record<ProjectAccess['in'], string> = {
  path: 'in the project that the path names',
  query: 'in the project that the query names',
  body: 'in the project that the body names',
  run: "in the run's project",
  each: 'in each project that it shows',
};

export function accessInShort(access: Access): string {
  return typeof access === 'object' ? access.right : KINDS[access].short;
}

/** With code between backticks. */
export function accessInFull(access: Access): string {
  if (typeof access !== 'object') return KINDS[access].long;
  const { right, adHoc, plans } = access;
  return [
    `The role ${leastRole(right)} or above, ${WHERE[access.in]}. A key needs the scope \`${right}\`.`,
    adHoc && `Anything but a saved job takes ${leastRole(adHoc)} and \`${adHoc}\`.`,
    plans && 'A test key may call it with `dryRun`.',
  ]
    .filter(Boolean)
    .join(' ');
}
