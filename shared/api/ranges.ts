// Apart from the schemas, so that the web app can have these without zod.
import { DAY, HOUR } from '../units.ts';

/** How far back a chart reaches. */
export const RANGE_MS = { hour: HOUR, day: DAY, week: 7 * DAY, month: 30 * DAY } as const;
export type Range = keyof typeof RANGE_MS;
export const RANGES = Object.keys(RANGE_MS) as [Range, ...Range[]];

/** From here on, a disk needs attention. */
export const FULL_DISK_PERCENT = 90;
