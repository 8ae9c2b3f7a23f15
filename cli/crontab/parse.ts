import { REBOOT, readExpression } from '../../shared/cron/expression.ts';
import { checkTimezone } from '../../shared/cron/timetable.ts';
import { errorMessage } from '../../shared/errors.ts';
import type { Findings, Place } from './findings.ts';
import { type Marker, takeMarker } from './marker.ts';
import { readSetting, type Setting, settingValue, type Variables } from './variables.ts';

/** Debian's cron refuses a longer command, and cuts a longer setting short. */
const LONGEST_BYTES = 998;

export interface Entry extends Place {
  line: number;
  cron: string;
  /** All that follows the time. In a system crontab it begins with the user. */
  rest: string;
  /** As the lines above it left them. */
  variables: Variables;
  marker?: Marker | undefined;
}

export interface Parsing {
  place: Place;
  /**
   * The file is where cron reads it. One line that cron refuses keeps the whole file from running, so to forgive
   * it would start jobs that do not run today.
   */
  isInstalled: boolean;
  findings: Findings;
}

const WHOLE_FILE = 'so it runs nothing in this file';

export function parseCrontab(text: string, parsing: Parsing): Entry[] {
  const entries: Entry[] = [];
  let variables: Variables = {};
  for (const [index, written] of text.split('\n').entries()) {
    const place = { ...parsing.place, line: index + 1 };
    const { marker, rest } = takeMarker(written);
    const line = rest.replace(/^[ \t]+/, '');
    if (line === '' || line.startsWith('#')) continue;
    try {
      if (line.includes('\r'))
        throw new Error('It has a Windows line end, which cron takes for a part of the line. Remove it.');
      const setting = readSetting(line);
      if (setting) variables = { ...variables, [setting.name]: checkedValue(setting, { ...parsing, place }) };
      else entries.push({ ...place, ...readEntry(line, parsing.isInstalled), variables, marker });
    } catch (error) {
      parsing.findings.error(place, errorMessage(error));
    }
  }
  return entries;
}

function checkedValue(setting: Setting, { place, isInstalled, findings }: Parsing): string {
  const { name, written } = setting;
  const value = settingValue(setting);
  if (isInstalled && written === '')
    throw new Error(`Debian's cron refuses an empty value, ${WHOLE_FILE}. Write ${name}="".`);
  if (isInstalled && Buffer.byteLength(`${name}=${written}`) >= LONGEST_BYTES)
    throw new Error(`cron cannot read a setting of ${LONGEST_BYTES} bytes or more. Shorten it.`);
  if (name === 'CRON_TZ' && value !== '') checkTimezone(value);
  if (name === 'PATH' && /\$|(^|:)~/.test(value))
    findings.warn(place, 'cron expands neither $ nor ~ in a setting, and the job gets it as written too.');
  if (['MAILFROM', 'CONTENT_TYPE', 'CONTENT_TRANSFER_ENCODING'].includes(name))
    findings.warn(place, `${name} does not shape Drover's mail. The project's SMTP channel does.`);
  return value;
}

function readEntry(line: string, isInstalled: boolean): Pick<Entry, 'cron' | 'rest'> {
  if (/^export\s/.test(line)) throw new Error('A crontab sets a variable without "export". Remove the word.');
  const [, time, rest] = /^(@\S+|(?!@)\S+(?:[ \t]+\S+){4})[ \t]+(\S.*)$/s.exec(line) ?? [];
  if (time === undefined || rest === undefined || !/^[\d*@]/.test(time))
    throw new Error('It is neither NAME=VALUE, nor five time fields and a command.');
  const cron = time.split(/[ \t]+/).join(' ');
  if (cron.startsWith('@') && cron !== cron.toLowerCase())
    throw new Error(`cron does not know "${cron}". Write it in small letters.`);
  if (cron !== REBOOT) {
    const { day, weekday } = readExpression(cron);
    const [extension] = [...day.extensions, ...weekday.extensions];
    if (extension)
      throw new Error(
        `Debian's cron does not know "${extension}". Write this job for "drover apply" instead.`,
      );
  }
  if (/^[*?]/.test(rest)) throw new Error('It has more than five time fields. Remove one.');
  if (isInstalled && Buffer.byteLength(rest) > LONGEST_BYTES)
    throw new Error(`cron refuses a command of over ${LONGEST_BYTES} bytes, ${WHOLE_FILE}. Shorten it.`);
  return { cron, rest };
}
