import { posix } from 'node:path';
import { APPS_DIR_VARIABLE } from '../../../shared/catalog/operations.ts';
import type { Host } from '../../hosts/host.ts';
import { whoIsOn } from '../../runtimes/look-around.ts';
import type { Machine } from '../step.ts';
import { Shell } from './shell.ts';

export interface Surveyed extends Machine {
  home: string;
  journalFolder: string;
  lockFolder: string;
}

export async function survey(
  host: Host,
  appsDir: string | undefined,
  signal: AbortSignal,
): Promise<Surveyed> {
  const { isRoot, home } = await whoIsOn(host);
  const uname = await new Shell(host, home, signal).must('Ask for the system', 'uname -sm');
  const [system = '', architecture = ''] = uname.trim().split(' ');
  const folders = appsDir ? below(appsDir) : isRoot ? ROOTS_FOLDERS : usersFolders(home);
  return { isRoot, home, system, architecture, ...folders, journalFolder: `${folders.appsFolder}/.journal` };
}

type Folders = Pick<Surveyed, 'appsFolder' | 'programsFolder' | 'lockFolder'>;

const ROOTS_FOLDERS: Folders = {
  appsFolder: '/opt/drover-apps',
  programsFolder: '/usr/local/bin',
  lockFolder: '/var/run/drover-apps',
};

function usersFolders(home: string): Folders {
  return {
    appsFolder: posix.join(home, '.local/share/drover-apps'),
    programsFolder: posix.join(home, '.local/bin'),
    lockFolder: posix.join(home, '.cache/drover-apps'),
  };
}

function below(folder: string): Folders {
  if (!posix.isAbsolute(folder)) throw new Error(`the agent's ${APPS_DIR_VARIABLE} is not an absolute path`);
  const appsFolder = posix.resolve(folder);
  return { appsFolder, programsFolder: `${appsFolder}/.bin`, lockFolder: `${appsFolder}/.lock` };
}
