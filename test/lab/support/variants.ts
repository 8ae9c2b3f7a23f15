/**
 * For slow tests that repeat on a second engine, or behind a second proxy, what other tests cover there more briefly.
 * The usual lab runs the first alone, to fit into CI's time. `npm run test:lab:all` runs each.
 */
export function variants<Variant>(all: readonly Variant[]): Variant[] {
  return process.env.LAB_VARIANTS === 'all' ? [...all] : all.slice(0, 1);
}
