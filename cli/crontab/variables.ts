import { ENV_NAME } from '../../shared/names.ts';

export type Variables = Record<string, string>;

export interface Setting {
  name: string;
  /** What follows the equals sign. */
  written: string;
}

export function readSetting(line: string): Setting | undefined {
  const match = /^(?:"([^"=]*)"|'([^'=]*)'|([^\s=]+))\s*=\s*(.*)$/s.exec(line);
  return match ? { name: match[1] ?? match[2] ?? match[3] ?? '', written: match[4] ?? '' } : undefined;
}

function unquote(text: string): string {
  return /^(["'])(.*)\1$/s.exec(text)?.[2] ?? text;
}

/** Nothing is expanded. Debian's cron drops final blanks even inside quotes, and then a second pair of quotes. */
export function settingValue({ name, written }: Setting): string {
  if (!ENV_NAME.test(name))
    throw new Error(`"${name}" cannot name a variable of a job. Use letters, digits and underscores.`);
  const quoted = /^(?:"([^"]*)"|'([^']*)')\s*$/.exec(written);
  if (!quoted && /^["']/.test(written))
    throw new Error(`The quotes must enclose the whole value of ${name}, and no comment may follow it.`);
  return unquote((quoted?.[1] ?? quoted?.[2] ?? written).replace(/[ \t]+$/, ''));
}

/** A file such as /etc/environment, as pam_env reads it: a `#` always starts a comment. */
export function readEnvironmentFile(text: string): Variables {
  const settings = text.matchAll(/^[ \t]*(?:export +)?([A-Za-z_]\w*)=([^#\n]*)/gm);
  return Object.fromEntries(
    [...settings].map(([, name, value = '']) => [name, value.replace(/^["'](.*?)(["']\s*)?$/, '$1')]),
  );
}
