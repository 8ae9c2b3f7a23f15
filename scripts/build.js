// Builds dist/. The set-up scripts are JavaScript, since they run before anything is installed.
//
// Every library but SQLite is bundled, which is why they are development dependencies. Loading them as hundreds
// of modules would take the hub a second at each start, and the CLI longer than a whole run.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildWeb } from './build-web.js';
import { packedLibraries } from './packed-libraries.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

/** @type {import('esbuild').BuildOptions & { write: false, metafile: true }} */
const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  outdir: dist,
  write: false,
  metafile: true,
  legalComments: 'none',
  loader: { '.py': 'text', '.sh': 'text', '.yaml': 'text', '.css': 'text', '.module.css': 'text' },
  // The other two are optional native add-ons of ws.
  external: ['better-sqlite3', 'bufferutil', 'utf-8-validate'],
};

/** The big parts that the CLI loads only when it needs them. */
const APART = {
  '../../hub/main.ts': './hub.js',
  '../yaml.ts': './yaml.cjs',
  '../mcp/server.ts': './mcp.cjs',
};

/** @type {import('esbuild').BuildOptions} */
const commonJs = {
  // It starts several times faster than a module does.
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  minifyWhitespace: true,
  lineLimit: 160,
  plugins: [
    {
      name: 'apart',
      setup(bundler) {
        // It is half of the CLI's text, and few commands need it.
        bundler.onResolve({ filter: /^zod$/ }, ({ kind }) =>
          kind === 'entry-point' ? undefined : { path: './zod.cjs', external: true },
        );
        bundler.onResolve({ filter: /\/yaml\.ts$|hub\/main\.ts$|mcp\/server\.ts$/ }, ({ path, kind }) =>
          kind === 'dynamic-import'
            ? { path: APART[/** @type {keyof typeof APART} */ (path)], external: true }
            : undefined,
        );
      },
    },
  ],
};

const AGENT = 'drover-agent';
/** @type {string[]} */
const packedInputs = [];

const [web, ...results] = await Promise.all([
  buildWeb(root, noticesFor),
  build({
    ...commonJs,
    ...common,
    entryPoints: { drover: 'cli/main.ts', yaml: 'cli/yaml.ts', zod: 'zod' },
  }),
  // With a zod of its own, which its library imports under other names.
  build({ ...commonJs, ...common, entryPoints: { mcp: 'cli/mcp/server.ts' }, plugins: [] }),
  build({
    ...commonJs,
    ...common,
    entryPoints: { [AGENT]: 'cli/agent-bundle.ts' },
    plugins: [packedLibraries(root, (inputs) => packedInputs.push(...inputs))],
  }),
  build({
    ...common,
    entryPoints: { hub: 'hub/main.ts' },
    format: 'esm',
    splitting: true,
    // For the libraries that are written as CommonJS.
    banner: { js: "const require = (await import('node:module')).createRequire(import.meta.url);" },
  }),
]);

/**
 * The licences of the libraries in one file, which ask to go wherever the file goes.
 * @param {string[]} inputs
 * @returns {string}
 */
function noticesFor(inputs) {
  const folders = new Set(
    inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
  );
  return [...folders]
    .map((folder) => {
      const { name, license } = JSON.parse(readFileSync(resolve(root, folder, 'package.json'), 'utf8'));
      const file = readdirSync(resolve(root, folder)).find((entry) => /^licen[cs]e/i.test(entry));
      const text = file ? readFileSync(resolve(root, folder, file), 'utf8') : '';
      return `/*! ${name} (${license})\n${text.replaceAll('*/', '* /').replace(/[^\n -~]/g, ' ')}*/\n`;
    })
    .join('');
}

const built = new Set();

/**
 * Replaces a file in one step, since a hub or an agent may be running from this folder.
 * @param {string} path
 * @param {string} text
 */
function write(path, text) {
  const draft = `${path}.${process.pid}.draft`;
  writeFileSync(draft, text);
  renameSync(draft, path);
  built.add(basename(path));
}

mkdirSync(dist, { recursive: true });
write(join(dist, 'web.json'), JSON.stringify(web));
for (const { outputFiles, metafile } of results) {
  for (const { path, text } of outputFiles) {
    const inputs = Object.keys(metafile.outputs[`dist/${basename(path)}`]?.inputs ?? {});
    if (basename(path, '.cjs') === AGENT) inputs.push(...packedInputs.sort());
    write(path, text + noticesFor(inputs));
  }
}
for (const name of readdirSync(dist)) {
  if (!built.has(name) && !name.endsWith('.draft')) rmSync(join(dist, name), { force: true });
}
