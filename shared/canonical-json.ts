/** The same value gives the same text, in whatever order its keys were written. */
export function canonicalJson(value: object): string {
  return JSON.stringify(value, (_key, inner) =>
    inner?.constructor === Object
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner,
  );
}
