/** Set by `npm run test:lab:all`. The usual lab is as much as fits into CI's time. */
export const IS_WHOLE_LAB = process.env.LAB_ALL === '1';

/** For slow tests that repeat on a second engine, or behind a second proxy. The usual lab runs the first alone. */
export function variants<Variant>(all: readonly Variant[]): Variant[] {
  return IS_WHOLE_LAB ? [...all] : all.slice(0, 1);
}
