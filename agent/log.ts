import { writeSync } from 'node:fs';

export type Log = (message: string) => void;

/** One line to stderr. A log that cannot be written, as on a full disk, must not stop the work. */
export const logToStderr: Log = (message) => {
  try {
    writeSync(2, `${new Date().toISOString()} ${message}\n`);
  } catch {}
};

/** Keeps a failure that repeats with every retry from filling the log. */
export function withoutRepeats(log: Log): Log {
  let last = '';
  return (message) => {
    if (message !== last) log(message);
    last = message;
  };
}
