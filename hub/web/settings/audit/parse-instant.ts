import { parseDuration } from '../../../../shared/units.ts';

/** Reads a time as `drover audit --since` does: so long ago, or a date in the browser's zone unless it names one. */
export function parseInstant(typed: string): string {
  const text = typed.trim();
  try {
    if (!/^\d{4}-\d\d-\d\d/.test(text)) return new Date(Date.now() - parseDuration(text)).toISOString();
    return new Date(text.length === 10 ? `${text}T00:00` : text.replace(' ', 'T')).toISOString();
  } catch {
    throw new Error(`"${text}" is not a time. Write it like 24h, 2027-03-14 or 2027-03-14 09:30.`);
  }
}
