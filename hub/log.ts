import { type Logger, pino } from 'pino';
import { printable } from '../shared/output/clean.ts';
import { MB } from '../shared/units.ts';

/** Lines are dropped while a slow reader is this far behind. */
const MAX_UNWRITTEN_BYTES = 4 * MB;

/** JSON lines on stderr, or short readable ones if that is a terminal. */
export function createLog(level: string): Logger {
  const format = process.stderr.isTTY ? readable : (line: string): string => line;
  // A log that cannot be written, on a full disk or to a reader that has gone, must not stop the hub.
  process.stderr.on('error', () => {});
  const write = (line: string): void => {
    if (process.stderr.writableLength < MAX_UNWRITTEN_BYTES) process.stderr.write(format(line));
  };
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (name) => ({ level: name }) },
    },
    { write },
  );
}

function readable(line: string): string {
  const { time, level, msg, err, ...fields } = JSON.parse(line);
  const details = Object.entries(fields).map(([name, value]) => `${name}=${value}`);
  const clock = new Date(time).toTimeString().slice(0, 8);
  return `${clock} ${level.padEnd(5)} ${printable([msg, ...details].join(' '))}\n${err ? `${err.stack}\n` : ''}`;
}
