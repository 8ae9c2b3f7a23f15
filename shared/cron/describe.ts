import cronstrue from 'cronstrue';
import { isReboot, readExpression } from './expression.ts';
import { type Field, spellOut } from './fields.ts';

/** "Every 7 minutes" is true only of a step that divides the field evenly. Any other is spelt out. */
function timeText(field: Field, size: number): string {
  const step = Number(/^\*\/(\d+)$/.exec(field.text)?.[1]);
  return step < size && size % step === 0 ? field.text : listText(field, size);
}

/** Runs of three or more values become ranges. */
function listText(field: Field, size: number): string {
  if (field.values.length === size) return '*';
  if (field.extensions.length > 0) return spellOut(field);
  const runs: number[][] = [];
  for (const value of field.values) {
    const run = runs.at(-1);
    if (run?.at(-1) === value - 1) run.push(value);
    else runs.push([value]);
  }
  return runs.map((run) => (run.length > 2 ? `${run[0]}-${run.at(-1)}` : run.join(','))).join(',');
}

function inWords(fields: string): string {
  return cronstrue.toString(fields, { use24HourTimeFormat: true, logicalAndDayFields: true });
}

/** What cronstrue says about the days alone, such as "only on Friday". */
function daysInWords(day: string, month: string, weekday: string): string {
  return inWords(`0 0 ${day} ${month} ${weekday}`).replace(/^At 00:00(, )?/, '');
}

export function describeCron(cron: string): string {
  if (isReboot(cron)) return 'When the server starts';
  const { second, minute, hour, day, month, weekday, needsBothDays } = readExpression(cron);
  const time = inWords(`${timeText(second, 60)} ${timeText(minute, 60)} ${timeText(hour, 24)} * * *`);
  const dates = daysInWords(listText(day, 31), '*', '*');
  const weekdays = daysInWords('*', '*', listText(weekday, 7)).replace(/^(only )?on /, '');

  let days = '';
  if (dates && weekdays) days = `${dates}${needsBothDays ? ', but only' : ' and also'} on ${weekdays}`;
  else if (needsBothDays) days = weekdays ? `on ${weekdays}` : dates;
  if (!days && /^At \d\d:/.test(time)) days = 'every day';
  return [time, days, daysInWords('*', listText(month, 12), '*')].filter(Boolean).join(', ');
}
