import { defineConfig } from 'vitest/config';

/** As in scripts/build.js. */
export const scriptsAsText = {
  name: 'scripts-as-text',
  transform: (text: string, id: string): string | undefined =>
    /\.(py|sh|yaml)$/.test(id) ? `export default ${JSON.stringify(text)}` : undefined,
};

export default defineConfig({
  plugins: [scriptsAsText],
  test: {
    include: ['{shared,hub,agent,cli}/**/*.test.ts', 'test/e2e/**/*.test.ts'],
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
