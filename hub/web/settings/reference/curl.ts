import { shellQuote } from '../../../../shared/shell-quote.ts';
import type { Operation } from './document.ts';
import { resolve, type Schema, type Schemas } from './schemas.ts';

/** For bodies that need one of several fields, which their schemas cannot say. */
const BODIES: [RegExp, object][] = [
  [/^run\.create$/, { command: 'uptime', on: 'all' }],
  [/^job\.(create|save)$/, { name: 'NAME', script: 'uptime' }],
  [/^secret\.\w+\.set$/, { value: 'VALUE' }],
  [/^user\.create$/, { username: 'USERNAME', password: 'PASSWORD' }],
  [/^retention\.change$/, { runAge: '180d' }],
];

/** A line to start from. What is in capitals is to be filled in. */
export function curlLine(operation: Operation, schemas: Schemas, hubUrl: string): string {
  const { method, path, operationId, parameters = [], requestBody, 'x-access': access } = operation;
  const needed = parameters.filter(({ required }) => required);
  const query = needed.filter((each) => each.in === 'query').map(({ name }) => `${name}=${blankFor(name)}`);
  const url =
    hubUrl +
    path.replace(/\{(\w+)\}/g, (_, name) => blankFor(name)) +
    (query.length ? `?${query.join('&')}` : '');
  const token = access === 'task' ? 'DROVER_TASK_TOKEN' : access === 'join' ? 'JOIN_TOKEN' : 'DROVER_TOKEN';
  const schema = requestBody?.content['application/json']?.schema;
  const body =
    schema && (BODIES.find(([ids]) => ids.test(operationId))?.[1] ?? exampleOf(schema, schemas, 'value'));
  return [
    `curl ${method === 'GET' ? '' : `-X ${method} `}${shellQuote(url)}`,
    access !== 'public' && `-H "Authorization: Bearer $${token}"`,
    ...needed.filter((each) => each.in === 'header').map(({ name }) => `-H '${name}: ${blankFor(name)}'`),
    body && `-H 'Content-Type: application/json'`,
    body && `-d ${shellQuote(JSON.stringify(body))}`,
  ]
    .filter(Boolean)
    .join(' \\\n  ');
}

function blankFor(name: string): string {
  return name.replace(/(?<=[a-z])(?=[A-Z])|-/g, '_').toUpperCase();
}

/** The least that the schema asks for. */
function exampleOf(given: Schema, schemas: Schemas, name: string): unknown {
  const schema = resolve(given, schemas);
  const [way] = schema.anyOf ?? schema.oneOf ?? [];
  if (way) return exampleOf(way, schemas, name);
  if (schema.enum) return schema.enum[0];
  const [type] = [schema.type].flat();
  if (type === 'array') return [exampleOf(schema.items ?? {}, schemas, name)];
  if (type === 'integer' || type === 'number') return schema.minimum ?? 1;
  if (type === 'boolean') return false;
  if (type !== 'object') return blankFor(name);
  return Object.fromEntries(
    (schema.required ?? []).map((key) => [key, exampleOf(schema.properties?.[key] ?? {}, schemas, key)]),
  );
}
