import { CronDate, CronPattern } from 'croner';
import { SECOND } from '../units.ts';
import { readExpression } from './expression.ts';
import { spellOut } from './fields.ts';
import { remember } from './remember.ts';

/** About 2 kB each. */
const PATTERNS_KEPT = 4096;

/** An expression on a clock that is never set. A reading of that clock is written as if it were UTC. */
export interface WallPattern {
  isFixedTime: boolean;
  /** The first reading that matches, from this whole second on. */
  firstFrom(reading: number): number | undefined;
}

function compile(cron: string): WallPattern {
  const { second, minute, hour, day, month, weekday, needsBothDays, isFixedTime } = readExpression(cron);
  const pattern = new CronPattern([second, minute, hour, day, month, weekday].map(spellOut).join(' '));
  // croner keeps a flag for each of 10,000 years, and reads them only in a pattern that names years.
  pattern.year = [];
  const options = { domAndDow: needsBothDays };
  return {
    isFixedTime,
    firstFrom: (reading) =>
      new CronDate(new Date(reading - SECOND), 0).increment(pattern, options, false)?.getTime(),
  };
}

export const wallPattern: (cron: string) => WallPattern = remember(PATTERNS_KEPT, compile);
