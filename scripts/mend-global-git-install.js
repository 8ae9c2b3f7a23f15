// Works around a fault of npm's in `npm install -g GIT-URL`.
//
// To prepare a git dependency, npm runs a second `npm install` in a temporary clone, and lets it inherit --global.
// That one puts a link to the clone in the very place that the first is unpacking the dependencies into.
// Left alone, some of their files are lost, and the link dangles as soon as the clone is deleted.
import { copyFileSync, lstatSync, mkdirSync, readdirSync, realpathSync, rmSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const QUIET_MS = 3000;
const MAX_LOOKS = 100;

/**
 * Puts a real folder in place of the link, if this is that second install.
 * @param {string} clone
 * @param {(folder: string, ...flags: string[]) => void} install
 */
export async function mendGlobalGitInstall(clone, install) {
  const place = join(process.env.npm_config_global_prefix ?? '', 'lib/node_modules/drover');
  const isLink = lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!basename(clone).startsWith('git-clone') || !isLink || realpathSync(place) !== realpathSync(clone))
    return;

  unlinkSync(place);
  mkdirSync(place, { recursive: true });
  // The first install may still be unpacking.
  for (let look = 0, before = -1, count = 0; count !== before && look < MAX_LOOKS; look++) {
    await sleep(QUIET_MS);
    [before, count] = [count, readdirSync(place, { recursive: true }).length + 1];
  }
  rmSync(join(clone, 'node_modules'), { recursive: true, force: true });
  for (const name of ['package.json', 'package-lock.json'])
    copyFileSync(join(clone, name), join(place, name));
  // It goes on to unpack Drover itself there, and to build SQLite.
  install(place, '--omit=dev', '--ignore-scripts');
}
