import type { Status } from '../../shared/statuses.ts';

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;

export type Style = keyof typeof CODES;

/** Colours text for a terminal, and leaves it plain for a pipe or under NO_COLOR. */
export function paint(stream: NodeJS.WriteStream, style: Style | undefined, text: string): string {
  const isColourful = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return style && isColourful ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;
}

export function styleOf(status: Status): Style {
  if (status === 'completed') return 'green';
  if (status === 'running') return 'cyan';
  if (status === 'queued') return 'dim';
  return status === 'skipped' || status === 'cancelled' ? 'yellow' : 'red';
}

export function shorten(text: string, width: number): string {
  return text.length > width ? `${text.slice(0, Math.max(0, width - 1))}…` : text;
}
