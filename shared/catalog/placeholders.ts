/** `{{key}}`, or `{{key|url}}` for a part of an address. Docker's `{{.Field}}` is none. */
const PLACEHOLDER = /\{\{\s*([a-z][A-Za-z0-9]*)\s*(\|\s*url\s*)?\}\}/g;

/** The settings with the passwords, and `name`, `version`, `dir`, `scheme`, `secure` and `url`. */
export type Values = Readonly<Record<string, string>>;

export function placeholdersIn(text: string): string[] {
  return [...text.matchAll(PLACEHOLDER)].map(([, key]) => key as string);
}

/** In one pass, so a value that looks like a placeholder stays as it is. `written` makes a value safe for its place. */
export function fill(
  text: string,
  values: Values,
  written: (value: string, key: string) => string = (value) => value,
): string {
  return text.replace(PLACEHOLDER, (_, key: string, asUrl: string | undefined) => {
    if (!Object.hasOwn(values, key)) throw new Error(`the template has {{${key}}}, and no such setting`);
    const value = values[key] as string;
    return written(asUrl ? encodeURIComponent(value) : value, key);
  });
}

/** Fills each text within parsed data, so no value can change its structure. Keys stay as they are. */
export function fillData<Data>(data: Data, values: Values, written?: Parameters<typeof fill>[2]): Data {
  if (typeof data === 'string') return fill(data, values, written) as Data;
  if (Array.isArray(data)) return data.map((item) => fillData(item, values, written)) as Data;
  if (data === null || typeof data !== 'object') return data;
  const entries = Object.entries(data).map(([key, value]) => [key, fillData(value, values, written)]);
  return Object.fromEntries(entries);
}

/** The variable in which a script finds a value: `adminEmail` is in `APP_ADMIN_EMAIL`. */
export function variableOf(key: string): string {
  return `APP_${key.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
}
