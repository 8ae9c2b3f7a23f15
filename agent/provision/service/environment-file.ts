/** systemd refuses a whole file that has one of these. */
const UNSTORABLE = /[\0\p{Noncharacter_Code_Point}\p{Surrogate}]/u;

/** For `EnvironmentFile`. Between double quotes, systemd and sh know the same four escapes, and keep all else as it is. */
export function renderEnvironmentFile(variables: Record<string, string>): string {
  const lines = Object.entries(variables).map(([name, value]) => {
    if (UNSTORABLE.test(value))
      throw new Error(`${name} has a character that systemd cannot pass to a program`);
    return `${name}="${value.replace(/["\\$`]/g, '\\$&')}"\n`;
  });
  return lines.join('');
}
