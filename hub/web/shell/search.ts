// Everything after the question mark is plain text, so that an address can be read and typed.

export function parseSearch(text: string): Record<string, string> {
  return Object.fromEntries(new URLSearchParams(text));
}

export function stringifySearch(search: Record<string, unknown>): string {
  const given = Object.entries(search).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return given.length > 0 ? `?${new URLSearchParams(given)}` : '';
}

/** For a route's `validateSearch`: the names that it reads. */
export function searchOf<const Name extends string>(
  ...names: Name[]
): (search: Record<string, unknown>) => { [Key in Name]?: string | undefined } {
  return (search) =>
    Object.fromEntries(
      names.flatMap((name) => (search[name] ? [[name, String(search[name])]] : [])),
    ) as Record<Name, string>;
}
