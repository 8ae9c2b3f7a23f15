export type Path = (string | number)[];

export interface Fault {
  path: Path;
  /** Sentences that say how to mend it. */
  message: string;
}

/** A row of a rule table: whether it is broken, the field, and the message. */
export type Rule = [isBroken: unknown, field: string | Path, message: string];

export function broken(within: Path, rules: Rule[]): Fault[] {
  return rules
    .filter(([isBroken]) => isBroken)
    .map(([, field, message]) => ({ path: within.concat(field), message }));
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
