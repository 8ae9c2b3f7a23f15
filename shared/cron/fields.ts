// One field of a cron expression, read as Debian's cron reads it. croner reads some differently:
// it refuses a step wider than the field, and takes `sat-sun`, which cron never matches.

export interface FieldKind {
  name: string;
  first: number;
  last: number;
  names?: string[];
  /** What croner understands here and cron does not. */
  extension?: RegExp;
}

export const FIELD_KINDS = {
  second: { name: 'second', first: 0, last: 59 },
  minute: { name: 'minute', first: 0, last: 59 },
  hour: { name: 'hour', first: 0, last: 23 },
  day: { name: 'day of the month', first: 1, last: 31, extension: /^L$/i },
  month: {
    name: 'month',
    first: 1,
    last: 12,
    names: ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'],
  },
  weekday: {
    name: 'day of the week',
    first: 0,
    last: 7,
    names: ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat'],
    extension: /^([0-7]|sun|mon|tue|wed|thu|fri|sat)(L|#[1-5])$/i,
  },
} satisfies Record<string, FieldKind>;

export interface Field {
  text: string;
  /** cron's rules for days and for daylight saving look only at the first character. */
  startsWithStar: boolean;
  /** In rising order. Sunday is 0. */
  values: number[];
  /** Such as `L` and `5#2`. */
  extensions: string[];
}

function readValue(word: string, kind: FieldKind): number {
  const index = kind.names?.indexOf(word.toLowerCase()) ?? -1;
  if (index >= 0) return kind.first + index;
  const value = /^\d+$/.test(word) ? Number(word) : Number.NaN;
  if (value >= kind.first && value <= kind.last) return value;
  const names = kind.names ? ` or ${kind.names[0]} to ${kind.names.at(-1)}` : '';
  throw new Error(`The ${kind.name} cannot be "${word}". Use ${kind.first} to ${kind.last}${names}.`);
}

function readRange(item: string, kind: FieldKind): number[] {
  const match = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(item);
  if (!match)
    throw new Error(`The ${kind.name} cannot be "${item}". Use forms such as *, 5, 1-5, */2 or 1,3.`);
  const [, from, to, step] = match;
  const first = from === undefined ? kind.first : readValue(from, kind);
  const last = from === undefined ? kind.last : readValue(to ?? from, kind);
  if (from !== undefined && to === undefined && step !== undefined)
    throw new Error(
      `In the ${kind.name}, the step in "${item}" needs a range: ${first}-${kind.last}/${step}.`,
    );
  if (Number(step) === 0) throw new Error(`In the ${kind.name}, the step in "${item}" must be 1 or more.`);
  if (first > last) {
    const rest = kind === FIELD_KINDS.weekday && last === 0 ? '' : `,${kind.first}-${last}`;
    throw new Error(`In the ${kind.name}, "${item}" runs backwards. Write ${first}-${kind.last}${rest}.`);
  }
  const values: number[] = [];
  for (let value = first; value <= last; value += Number(step ?? 1)) values.push(value);
  return values;
}

export function readField(text: string, kind: FieldKind): Field {
  const values = new Set<number>();
  const extensions: string[] = [];
  for (const item of text.split(',')) {
    if (kind.extension?.test(item)) extensions.push(item.toUpperCase());
    else
      for (const value of readRange(item, kind)) values.add(kind === FIELD_KINDS.weekday ? value % 7 : value);
  }
  return {
    text,
    startsWithStar: text.startsWith('*'),
    values: [...values].sort((a, b) => a - b),
    extensions,
  };
}

/** The field as a plain list, which every reader of cron expressions takes the same way. */
export function spellOut(field: Field): string {
  return field.text === '*' ? '*' : [...field.values, ...field.extensions].join(',');
}
