// Makes a checkout ready to run: installs the dependencies if they are missing or out of date, then builds.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mendGlobalGitInstall } from './mend-global-git-install.js';

const root = fileURLToPath(new URL('..', import.meta.url));
/** npm is packing or installing the package, and needs only the build. */
const isPreparing = process.argv.includes('--prepare');

// What Vite asks for. The built package runs on any Node 20.
const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
if (!(major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19))) {
  console.error(
    `Building Drover takes Node.js 20.19, or 22.12 or later, and this is ${process.versions.node}.`,
  );
  process.exit(1);
}

/**
 * @param {string} path
 * @returns {Record<string, { version: string, optional?: boolean }>}
 */
function packagesIn(path) {
  return existsSync(join(root, path)) ? JSON.parse(readFileSync(join(root, path), 'utf8')).packages : {};
}

/** @returns {boolean} */
function isInstalled() {
  if (isPreparing) return existsSync(join(root, 'node_modules/esbuild'));
  const installed = packagesIn('node_modules/.package-lock.json');
  const isCurrent = Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) => !path || optional || installed[path]?.version === version,
  );
  // The one native module may not have been built, or may have been built for another Node.
  const probe = "new (require('better-sqlite3'))(':memory:')";
  return isCurrent && spawnSync(process.execPath, ['-e', probe], { cwd: root }).status === 0;
}

/**
 * @param {string} folder
 * @param {string[]} flags
 */
function install(folder, ...flags) {
  // The npm that started us passes its own settings down, such as --global or --dry-run.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_config_(include|omit)$/i.test(name)),
  );
  const settings = ['--global=false', '--location=project', '--dry-run=false', '--prefix', folder];
  const args = ['ci', '--no-audit', '--no-fund', ...settings, ...flags];
  if (spawnSync('npm', args, { cwd: folder, env, stdio: ['ignore', 2, 2] }).status === 0) return;
  console.error(
    'The install failed; npm says why above. If better-sqlite3 had to be compiled, that takes python3, make and g++.',
  );
  process.exit(1);
}

if (isPreparing) await mendGlobalGitInstall(root, install);
if (!isInstalled()) {
  console.error('Installing dependencies. This takes a few minutes where SQLite has to be compiled.');
  install(root, '--include=dev', `--ignore-scripts=${isPreparing}`);
}
await import('./build.js');
