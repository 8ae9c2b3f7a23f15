import { diffChars } from 'diff';

/** The same for adminEmail, ADMIN_EMAIL and admin-email. */
export function loosely(name: string): string {
  return name.toLowerCase().replace(/[_-]/g, '');
}

/** The name that `typed` is most likely a slip for, if one is close. */
export function nearest(typed: string, names: readonly string[]): string | undefined {
  let best: { name: string; edits: number } | undefined;
  for (const name of names) {
    const maxEditLength = Math.max(2, Math.floor(name.length / 2));
    const parts = diffChars(loosely(typed), loosely(name), { maxEditLength });
    const edits = parts?.reduce((sum, part) => sum + (part.added || part.removed ? part.count : 0), 0);
    if (edits !== undefined && edits < (best?.edits ?? Number.POSITIVE_INFINITY)) best = { name, edits };
  }
  return best?.name;
}

/** A sentence for a name that is none of `names`. */
export function suggest(typed: string, names: readonly string[]): string {
  const close = nearest(typed, names);
  if (close !== undefined) return `Did you mean ${close}?`;
  return names.length > 0 ? `Choose from: ${names.join(', ')}.` : 'There are none.';
}
