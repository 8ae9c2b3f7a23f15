import type { Compilable, CompiledQuery } from 'kysely';
import type { Db } from './schema.ts';

/** Longer lists seldom come twice with the same length, and each length is a query of its own. */
const MAX_VALUES = 64;
const MAX_SHAPES = 64;

class Slot {
  constructor(readonly index: number) {}
}

/**
 * A query that is built once for each shape of its arguments, and not at each call. Building takes Kysely
 * longer than running takes SQLite, so this is for the queries on the path of every task.
 *
 * `build` gets stand-ins for the values. It may pass them into the query, and must not compute with them.
 */
export function prepared<Args extends object, Row>(
  build: (db: Db, args: Args) => Compilable<Row>,
): (db: Db, args: Args) => Promise<Row[]> {
  const queries = new Map<string, { query: CompiledQuery<Row>; slots: unknown[] }>();
  return async (db, args) => {
    const values: unknown[] = [];
    const shape = JSON.stringify(withStandIns(args, values));
    if (values.length > MAX_VALUES) return (await db.executeQuery(build(db, args).compile())).rows;
    let known = queries.get(shape);
    if (!known) {
      const query = build(db, JSON.parse(shape)).compile();
      known = { query, slots: query.parameters.map(toSlot) };
      if (queries.size >= MAX_SHAPES) queries.clear();
      queries.set(shape, known);
    }
    const parameters = known.slots.map((slot) => (slot instanceof Slot ? values[slot.index] : slot));
    return (await db.executeQuery<Row>({ ...known.query, parameters })).rows;
  };
}

function withStandIns(value: unknown, values: unknown[]): unknown {
  if (Array.isArray(value)) return value.map((item) => withStandIns(item, values));
  if (value?.constructor !== Object) return value === undefined ? undefined : `\0${values.push(value) - 1}`;
  const copy: Record<string, unknown> = {};
  for (const key in value) copy[key] = withStandIns((value as Record<string, unknown>)[key], values);
  return copy;
}

function toSlot(parameter: unknown): unknown {
  return typeof parameter === 'string' && parameter.startsWith('\0')
    ? new Slot(Number(parameter.slice(1)))
    : parameter;
}
