/** Reads JSON Schemas for people. */

export interface Schema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  format?: string;
  enum?: unknown[];
  default?: unknown;
  pattern?: string;
  minimum?: number;
  maximum?: number;
  maxLength?: number;
  maxItems?: number;
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | boolean;
  items?: Schema;
  anyOf?: Schema[];
  oneOf?: Schema[];
  allOf?: Schema[];
}

export type Schemas = Record<string, Schema>;
export type Resolved = Schema & { name?: string | undefined };

/** Follows a reference, and merges the parts of an `allOf`. */
export function resolve({ $ref, allOf, ...own }: Schema, schemas: Schemas): Resolved {
  const name = $ref?.split('/').at(-1);
  const parts = [...(name ? [schemas[name] ?? {}] : []), ...(allOf ?? [])].map((part) =>
    resolve(part, schemas),
  );
  const merged: Resolved = {};
  for (const part of [...parts, own]) {
    const { properties, required } = merged;
    Object.assign(merged, part);
    if (properties) merged.properties = { ...properties, ...part.properties };
    if (required) merged.required = [...required, ...(part.required ?? [])];
  }
  return name ? { ...merged, name } : merged;
}

/** Such as `string or null`, or `list of Run`. */
export function typeName(given: Schema, schemas: Schemas): string {
  const { name, type, format, items, additionalProperties: values, anyOf, oneOf } = resolve(given, schemas);
  const ways = anyOf ?? oneOf;
  if (ways) return name ?? [...new Set(ways.map((way) => typeName(way, schemas)))].join(' or ');
  const names = [type ?? 'any'].flat().map((kind) => {
    if (kind === 'null') return kind;
    if (kind === 'array') return name ?? `list of ${typeName(items ?? {}, schemas)}`;
    if (kind === 'object')
      return name ?? (typeof values === 'object' ? `map of ${typeName(values, schemas)}` : kind);
    return format === 'date-time' ? 'time' : kind;
  });
  return names.join(' or ');
}

/** The objects that a value can be or hold. A name is followed once, since a schema may hold itself. */
export function objectsIn(given: Schema, schemas: Schemas, seen: string[] = []): Resolved[] {
  const schema = resolve(given, schemas);
  const { name, properties, items, additionalProperties: values, anyOf, oneOf } = schema;
  if (properties) return Object.keys(properties).length > 0 ? [schema] : [];
  if (name && seen.includes(name)) return [];
  return [...(anyOf ?? oneOf ?? []), items, values].flatMap((inner) =>
    typeof inner === 'object' ? objectsIn(inner, schemas, name ? [...seen, name] : seen) : [],
  );
}

/** Its default, its choices and its bounds, with code between backticks. */
export function rulesOf(given: Schema, schemas: Schemas): string[] {
  const schema = resolve(given, schemas);
  const { minimum, maximum, maxLength, maxItems } = schema;
  const choices = schema.enum ?? resolve(schema.items ?? {}, schemas).enum;
  const shown = (value: unknown): string =>
    `\`${(typeof value === 'string' && value) || JSON.stringify(value)}\``;
  return [
    choices && `${schema.enum ? 'One' : 'Any'} of ${choices.map(shown).join(', ')}.`,
    schema.default !== undefined && `Default: ${shown(schema.default)}.`,
    minimum !== undefined && `At least ${minimum}.`,
    maximum !== undefined && `At most ${maximum}.`,
    maxLength !== undefined && `Up to ${maxLength} characters.`,
    maxItems !== undefined && !choices && `Up to ${maxItems} items.`,
  ].filter((rule) => typeof rule === 'string');
}
