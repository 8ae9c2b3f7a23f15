// Builds dist/. The set-up scripts are JavaScript, since they run before anything is installed.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

/** @type {import('esbuild').BuildOptions & { write: false }} */
const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  outdir: dist,
  write: false,
};

/** The libraries inside the agent, and the first also in the CLI. Their licences ask that their notices go with them. */
const notices = ['commander', 'ws', 'zod'].map(
  (name) => `/*! ${name}\n${readFileSync(join(root, 'node_modules', name, 'LICENSE'), 'utf8')}*/`,
);

/** @type {import('esbuild').BuildOptions} */
const selfContained = {
  // CommonJS in one file starts several times faster than modules do.
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  minifyWhitespace: true,
  lineLimit: 160,
  footer: { js: notices.join('\n') },
  // The optional native add-ons of ws, and a library that few commands need.
  external: ['bufferutil', 'utf-8-validate', 'yaml'],
  plugins: [
    {
      name: 'hub-apart',
      setup: (bundler) =>
        bundler.onResolve({ filter: /\/hub\/main\.ts$/ }, () => ({ path: './hub.js', external: true })),
    },
  ],
};

const results = await Promise.all([
  build({
    ...selfContained,
    ...common,
    entryPoints: { drover: 'cli/main.ts', 'drover-agent': 'cli/agent-bundle.ts' },
  }),
  build({
    ...common,
    entryPoints: { hub: 'hub/main.ts' },
    format: 'esm',
    splitting: true,
    packages: 'external',
  }),
]);

// Each file is replaced in one step, since a hub or an agent may be running from this folder.
mkdirSync(dist, { recursive: true });
const files = results.flatMap(({ outputFiles }) => outputFiles);
for (const { path, contents } of files) {
  const draft = `${path}.${process.pid}.draft`;
  writeFileSync(draft, contents);
  renameSync(draft, path);
}
const built = new Set(files.map(({ path }) => basename(path)));
for (const name of readdirSync(dist)) {
  if (!built.has(name) && !name.endsWith('.draft')) rmSync(join(dist, name), { force: true });
}
