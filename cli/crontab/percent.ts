export interface Command {
  script: string;
  stdin?: string;
}

/**
 * cron ends the command at the first bare `%`, and gives it the rest as input, with a newline for each further one.
 * In the command, `\%` and `\\` lose their first backslash. In the input, only `\%` does.
 */
export function splitAtPercent(text: string): Command {
  const command = /^(?:\\.?|[^\\%])*/s.exec(text)?.[0] ?? '';
  const script = command.replace(/\\([\\%])/g, '$1');
  const input = text.slice(command.length + 1).replace(/\\?%/g, (sign) => (sign === '%' ? '\n' : '%'));
  if (input === '') return { script };
  // cron decides by the last character before any backslash that ends the input.
  const needsNewline = /[^\n]$/.test(input.replace(/\\$/, ''));
  return { script, stdin: needsNewline ? `${input}\n` : input };
}
