import { existsSync, realpathSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { shellQuote } from '../shared/shell-quote.ts';

/** What to type in another terminal to run this very program, which need not be on the PATH. */
export function howToCall(): string {
  const self = realpathSync(process.argv[1] ?? '');
  const isOnPath = (process.env.PATH ?? '')
    .split(delimiter)
    // npm adds these folders only for the script that it is running.
    .filter((folder) => !folder.includes('node_modules'))
    .map((folder) => join(folder, 'drover'))
    .some((path) => existsSync(path) && realpathSync(path) === self);
  return isOnPath ? 'drover' : shellQuote(self);
}
