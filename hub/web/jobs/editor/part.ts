import { createContext, useContext } from 'react';

/**
 * A piece of the definition that is being edited. The draft is the definition as it was written, and a control
 * changes only its own field, so whatever has no control is saved as it came.
 */
export interface Part<Value> {
  value: Value;
  /** As the hub names it in a refusal, with a final dot: `steps.0.`. */
  path: string;
  /** `undefined` takes a field out. */
  set(change: Partial<Value>): void;
}

export function changed<Value extends object>(value: Value, change: Partial<Value>): Value {
  return Object.fromEntries(
    Object.entries({ ...value, ...change }).filter(([, inner]) => inner !== undefined),
  ) as Value;
}

/** An object within it, which is taken out once it is empty. */
export function inner<Value, Name extends keyof Value & string>(
  outer: Part<Value>,
  name: Name,
): Part<Partial<NonNullable<Value[Name]>>> {
  const value = outer.value[name] ?? {};
  return {
    value,
    path: `${outer.path}${name}.`,
    set(change) {
      const next = changed(value, change);
      outer.set({ [name]: Object.keys(next).length > 0 ? next : undefined } as Partial<Value>);
    },
  };
}

export function unlessEmpty<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}

/** The hub's last refusal: a message for each path. */
export type Problems = ReadonlyMap<string, string>;

export const ProblemsContext = createContext<Problems>(new Map());

export function problemsIn(error: Error | null): Problems {
  const found = error?.message.matchAll(/jobs\.0\.([\w.]+): (.*?)(?= jobs\.0[.:]|$)/gs) ?? [];
  return new Map([...found].map(([, path = '', message = '']) => [path, message]));
}

/** The first one with any of these fields, or with something inside them. */
export function useProblem({ path }: { path: string }, ...names: string[]): string | undefined {
  const problems = [...useContext(ProblemsContext)];
  return problems.find(([at]) => names.some((name) => `${at}.`.startsWith(`${path}${name}.`)))?.[1];
}
