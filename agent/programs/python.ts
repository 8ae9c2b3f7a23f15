import { createHash } from 'node:crypto';
import { symlinkSync, utimesSync } from 'node:fs';
import { shellQuote } from '../../shared/shell-quote.ts';
import type { ProgramParts } from './program.ts';

/** In a task's folder: a link to the environments that the task uses, which keeps a sweep away from them. */
export const ENVIRONMENTS_LINK = 'environments';

/** The environment is found or built by the task itself: see start-python.sh, and python/environment.py. */
export function pythonCommand(path: string, { spec, folder, account }: ProgramParts): string {
  const { area } = folder;
  const { version = '', dependencies = [] } = spec.python ?? {};
  const job = createHash('sha256')
    .update(`${spec.project} ${spec.env.DROVER_JOB_NAME ?? ''}`)
    .digest('hex');
  const environments = area.path('python', `${account.uid}-${job.slice(0, 16)}`);
  symlinkSync(environments, folder.path(ENVIRONMENTS_LINK));
  area.makePrivateFolder(environments, account);
  utimesSync(environments, new Date(), new Date());
  const requirements = folder.write('requirements.txt', dependencies.toSorted().join('\n'), account);
  const words = [
    area.path('tools', 'start-python.sh'),
    area.path('tools'),
    version,
    environments,
    requirements,
    path,
  ];
  return `exec /bin/sh ${words.map(shellQuote).join(' ')}`;
}
