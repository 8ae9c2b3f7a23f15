import { FIELD_KINDS, type Field, readField } from './fields.ts';

export const REBOOT = '@reboot';

const NICKNAMES = new Map([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
]);

export interface Expression extends Record<keyof typeof FIELD_KINDS, Field> {
  /** A day must match both day fields if either starts with `*`. Otherwise one of them is enough. */
  needsBothDays: boolean;
  /** Neither the minute nor the hour starts with `*`, so daylight saving must not skip or repeat it. */
  isFixedTime: boolean;
}

export function isReboot(cron: string): boolean {
  return cron.trim().toLowerCase() === REBOOT;
}

function splitFields(cron: string): string[] {
  const text = cron.trim();
  const fields = (NICKNAMES.get(text.toLowerCase()) ?? text).split(/\s+/);
  if (fields.length === 5 && !fields[0]?.startsWith('@')) return ['0', ...fields];
  if (fields.length === 6) return fields;
  if (text.startsWith('@'))
    throw new Error(`"${text}" is not a schedule. Use one of ${[...NICKNAMES.keys(), REBOOT].join(', ')}.`);
  throw new Error(
    `"${text}" is not a schedule. Give five fields (minute, hour, day of the month, month, day of the week), as in "30 2 * * *".`,
  );
}

/** Reads anything but `@reboot`. */
export function readExpression(cron: string): Expression {
  const texts = splitFields(cron);
  const field = (index: number, kind: keyof typeof FIELD_KINDS): Field =>
    readField(texts[index] ?? '', FIELD_KINDS[kind]);
  const fields = {
    second: field(0, 'second'),
    minute: field(1, 'minute'),
    hour: field(2, 'hour'),
    day: field(3, 'day'),
    month: field(4, 'month'),
    weekday: field(5, 'weekday'),
  };
  return {
    ...fields,
    needsBothDays: fields.day.startsWithStar || fields.weekday.startsWithStar,
    isFixedTime: !fields.minute.startsWithStar && !fields.hour.startsWithStar,
  };
}
