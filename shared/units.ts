export const KB = 1024;
export const MB = 1024 * KB;
export const GB = 1024 * MB;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const SIZE_UNITS: Record<string, number> = { '': 1, k: KB, m: MB, g: GB, t: 1024 * GB };
const DURATION_UNITS: Record<string, number> = { ms: 1, s: SECOND, m: MINUTE, h: HOUR, d: DAY };

/** Reads `512`, `64KB`, `1.5G` or `10MiB` as bytes. Every unit is a power of 1,024. */
export function parseSize(input: string | number): number {
  const match = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/.exec(String(input).trim().toLowerCase());
  if (!match) throw new Error(`"${input}" is not a size. Write it like 512KB, 10MB or 2GB.`);
  return Math.round(Number(match[1]) * (SIZE_UNITS[match[2] ?? ''] ?? 1));
}

/** Reads `500ms`, `30s`, `1h30m` or `7d` as milliseconds. A bare number counts seconds. */
export function parseDuration(input: string | number): number {
  const text = String(input).trim().toLowerCase();
  if (/^\d+(\.\d+)?$/.test(text)) return Math.round(Number(text) * SECOND);
  if (!/^(\d+(\.\d+)?(ms|s|m|h|d) ?)+$/.test(text)) {
    throw new Error(`"${input}" is not a duration. Write it like 30s, 10m, 1h30m or 7d.`);
  }
  let total = 0;
  for (const [, amount, unit = 's'] of text.matchAll(/([\d.]+)(ms|s|m|h|d)/g)) {
    total += Number(amount) * (DURATION_UNITS[unit] ?? 0);
  }
  return Math.round(total);
}

export function formatSize(bytes: number): string {
  const [unit, size] =
    bytes >= GB ? ['GB', GB] : bytes >= MB ? ['MB', MB] : bytes >= KB ? ['KB', KB] : ['B', 1];
  return `${Number((bytes / size).toFixed(1))} ${unit}`;
}

/** At most two units: `850ms`, `4.2s`, `3m20s`, `2d4h`. */
export function formatDuration(ms: number): string {
  if (ms < SECOND) return `${Math.round(ms)}ms`;
  if (ms < MINUTE) return `${Number((ms / SECOND).toFixed(1))}s`;
  const twoUnits = (big: number, bigName: string, small: number, smallName: string): string => {
    const rest = Math.floor((ms % big) / small);
    return `${Math.floor(ms / big)}${bigName}${rest ? `${rest}${smallName}` : ''}`;
  };
  if (ms < HOUR) return twoUnits(MINUTE, 'm', SECOND, 's');
  return ms < DAY ? twoUnits(HOUR, 'h', MINUTE, 'm') : twoUnits(DAY, 'd', HOUR, 'h');
}

/** `1 server`, `3 servers`. */
export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
