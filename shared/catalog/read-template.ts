/** From a file to a checked template. */
import { decodeStrictly } from '../decode-text.ts';
import { errorMessage } from '../errors.ts';
import { type IsText, readYaml, type YamlFile } from '../yaml.ts';
import { requireSmallData, requireSmallText } from './checks/bounds.ts';
import type { Fault } from './checks/fault.ts';
import { faultsOf, plainWords } from './checks/schema-faults.ts';
import { templateFaults } from './checks/template-faults.ts';
import { CATALOG_LIMITS } from './limits.ts';
import { type Template, templateFieldsSchema } from './template.ts';

const TEXT_FIELDS = new Set([
  ...['name', 'label', 'description', 'tags', 'version', 'notes', 'default', 'choices', 'pattern', 'mode'],
  ...['script', 'commands', 'command', 'entrypoint', 'setup', 'undo', 'purge', 'sha256', 'user', 'test'],
]);
const TEXT_MAPS = new Set(['env', 'environment', 'labels', 'packages']);

/** YAML would read the version 3.10 as 3.1, and the mode 0644 as 644. The data of a file are left as YAML reads them. */
const isText: IsText = (keys) => {
  const [field = '', outer = ''] = [...keys].reverse();
  if (keys[1] === 'files' && ['yaml', 'json'].includes(keys[2] ?? '')) return false;
  if (TEXT_MAPS.has(outer)) return true;
  return TEXT_FIELDS.has(field) && !(field === 'mode' && keys[1] === 'compose');
};

/**
 * Takes YAML or JSON, however an editor saved it. Keys at the top that begin with `x-` are for holding anchors.
 * The error has a line for each fault, which names `source`, the line and the field.
 */
export function readTemplate(file: string | Uint8Array, source: string): Template {
  const text = decodeStrictly(typeof file === 'string' ? new TextEncoder().encode(file) : file, source);
  if (/^\s*```/.test(text))
    throw new Error(`${source}: Take out the lines with \`\`\`, which are Markdown's.`);
  naming(source, () => requireSmallText(text));
  const { content, lineOf } = readYaml(text, source, isText);
  naming(source, () => requireSmallData(content));
  const fields = naming(source, () => fieldsIn(content));
  const parsed = templateFieldsSchema.safeParse(fields, { error: plainWords });
  if (!parsed.success) throw new Error(describe(faultsOf(parsed.error), source, lineOf));
  const faults = templateFaults(parsed.data);
  if (faults.length > 0) throw new Error(describe(faults, source, lineOf));
  return parsed.data;
}

function naming<Result>(source: string, act: () => Result): Result {
  try {
    return act();
  } catch (error) {
    throw new Error(`${source}: ${errorMessage(error)}`);
  }
}

function fieldsIn(content: unknown): Record<string, unknown> {
  if (content === null || typeof content !== 'object' || Array.isArray(content))
    throw new Error('It must hold the fields of one template, such as "id:" and "methods:".');
  if ('services' in content && !('methods' in content))
    throw new Error('This is a Compose file. In a template, it goes under "compose:" of a method.');
  return Object.fromEntries(Object.entries(content).filter(([key]) => !key.startsWith('x-')));
}

function describe(faults: Fault[], source: string, lineOf: YamlFile['lineOf']): string {
  const { faultsShown } = CATALOG_LIMITS;
  const lines = faults
    .map((fault) => ({ ...fault, line: lineOf(fault.path.map(String)) }))
    .sort((a, b) => (a.line ?? 0) - (b.line ?? 0))
    .map(({ path, message, line }) => {
      const place = line === undefined ? source : `${source}, line ${line}`;
      return `${place}: ${path.join('.').slice(0, 200)}: ${message}`;
    });
  const distinct = [...new Set(lines)];
  const more = distinct.length > faultsShown ? ['There are more.'] : [];
  return [...distinct.slice(0, faultsShown), ...more].join('\n');
}
