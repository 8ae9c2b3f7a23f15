// Makes a checkout ready to run: installs the dependencies if they are missing or out of date, then builds.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
/** npm is packing or installing the package, and needs only the build. */
const isPreparing = process.argv.includes('--prepare');

if (Number.parseInt(process.versions.node, 10) < 20) {
  console.error(`Drover needs Node.js 20 or later, and this is ${process.versions.node}.`);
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

if (!isInstalled()) {
  console.error('Installing dependencies. This takes a minute or two where SQLite has to be compiled.');
  // The npm that started us passes its own settings down, such as --global or --dry-run.
  const settings = [
    '--global=false',
    '--location=project',
    '--dry-run=false',
    '--include=dev',
    '--prefix',
    root,
  ];
  const args = ['ci', '--no-audit', '--no-fund', `--ignore-scripts=${isPreparing}`, ...settings];
  const { status } = spawnSync('npm', args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) {
    console.error(
      'The install failed. To compile better-sqlite3, it needs python3, make and a C++ compiler.',
    );
    process.exit(1);
  }
}
await import('./build.js');
