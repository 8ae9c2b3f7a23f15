import type { RunRow } from '../../../hub/db/schema.ts';
import { DAY } from '../../../shared/units.ts';
import { random } from './log-lines.ts';

export const RUNS = 100_000;
export const PROJECTS = ['default', 'shop', 'billing'];
export const RECENT_TEXT = 'could not renew the certificate of shop.example.org';
export const OLDEST_TEXT = 'error: 97% of /var/lib/postgresql is in use';
/** The oldest runs lie close together, so that one sweep deletes them all. */
export const EXPIRING_RUNS = 5000;

const SPAN_MS = 80 * DAY;
const RECENT_PLACE = 100;
const DIGITS = '0123456789abcdefghjkmnpqrstvwxyz';

export interface PlannedRun extends Pick<RunRow, 'id' | 'project' | 'job' | 'status' | 'createdAt'> {
  servers: string[];
  size: 'small' | 'medium' | 'large';
  lastLine?: string | undefined;
}

/** Oldest first. The job `yearly`, the server `retired` and the status `lost` are found only among the oldest. */
export function planHistory(now: number): PlannedRun[] {
  const lastLines = new Map([
    [0, OLDEST_TEXT],
    [RUNS - RECENT_PLACE, RECENT_TEXT],
  ]);
  return Array.from({ length: RUNS }, (_, index) => {
    const createdAt =
      index < EXPIRING_RUNS ? now - SPAN_MS + index : now - Math.round((SPAN_MS * (RUNS - index)) / RUNS);
    const job = random(40);
    const others = Array.from({ length: index % 20 === 7 ? 3 : 0 }, (_, n) => `db-${n + 1}`);
    return {
      id: idAt(createdAt),
      createdAt,
      project: PROJECTS[job % PROJECTS.length] as string,
      job: index % 1000 === 1 && index < EXPIRING_RUNS ? 'yearly' : `job-${job}`,
      status: index < 10 ? 'lost' : random(20) === 0 ? 'failed' : 'completed',
      servers: [index < 100 ? 'retired' : `web-${1 + random(2)}`, ...others],
      size: index % 1000 === 0 ? 'large' : index % 50 === 0 ? 'medium' : 'small',
      lastLine: lastLines.get(index),
    };
  });
}

/** The id that the hub could have given at that time. */
function idAt(time: number): string {
  const id = (BigInt(time) << 35n) | BigInt(random(2 ** 32));
  return id
    .toString(32)
    .padStart(16, '0')
    .replace(/./g, (digit) => DIGITS[Number.parseInt(digit, 32)] ?? '');
}
