import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { slowestFirst } from './test/support/slowest-first.ts';

/** As in scripts/build.js. */
export const scriptsAsText = {
  name: 'scripts-as-text',
  transform: (text: string, id: string): string | undefined =>
    /\.(py|sh|yaml)$/.test(id) ? `export default ${JSON.stringify(text)}` : undefined,
};

const SOURCE = ['shared', 'hub', 'agent', 'cli'];

/** The tests beside the code that replace a module, a global or the clock. */
const mocking = SOURCE.flatMap((folder) =>
  readdirSync(join(import.meta.dirname, folder), { recursive: true, encoding: 'utf8' }).map((name) =>
    join(folder, name),
  ),
).filter(
  (path) => path.endsWith('.test.ts') && /\bvi\./.test(readFileSync(join(import.meta.dirname, path), 'utf8')),
);

export default defineConfig({
  plugins: [scriptsAsText],
  test: {
    projects: [
      { extends: true, test: { name: 'apart', include: ['test/e2e/**/*.test.ts', ...mocking] } },
      // Most of these take less time than a new worker takes to load their code.
      {
        extends: true,
        test: { name: 'together', include: [`{${SOURCE}}/**/*.test.ts`], exclude: mocking, isolate: false },
      },
    ],
    sequence: { sequencer: slowestFirst('durability', 'containers-kubernetes') },
    // Vitest would empty the style sheets that the sign-in pages take as text.
    css: { include: [/\.css\?raw$/] },
    silent: 'passed-only',
    setupFiles: ['test/support/seed.ts'],
    // Generous, since a test waits for events and a slow machine only makes them late.
    testTimeout: 180_000,
    hookTimeout: 60_000,
    // Most of the time goes to waiting for other processes.
    maxWorkers: 3,
    maxConcurrency: 4,
  },
});
