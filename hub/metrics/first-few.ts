/** How many things of one kind the overview names. */
export const NAMED = 10;

export function firstFew<Item>(items: Item[]): { count: number; items: Item[] } {
  return { count: items.length, items: items.slice(0, NAMED) };
}
