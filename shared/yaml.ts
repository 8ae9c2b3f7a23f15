import {
  type Document,
  isMap,
  isNode,
  isPair,
  LineCounter,
  type Node,
  parseDocument,
  stringify as toYaml,
  visit,
  type YAMLError,
} from 'yaml';
import { errorMessage } from './errors.ts';

/** The fields whose values are text, however much they look like a number. */
const TEXT_FIELDS = new Set([
  ...['name', 'label', 'description', 'category', 'tags', 'job', 'needs', 'file', 'script', 'stdin'],
  ...['dir', 'user', 'users', 'default', 'options', 'validation', 'version', 'dependencies', 'channel', 'on'],
  ...['image', 'namespace', 'command', 'entrypoint', 'invocationTemplate'],
  ...['prompt', 'promptFile', 'profile', 'model', 'base', 'check', 'message', 'title'],
]);
/** Those that map names to text. */
const TEXT_MAPS = new Set(['env', 'params', 'labels']);
const TAB_WIDTHS = [2, 4, 8];

const PLAINER: Record<string, string> = {
  MULTIPLE_DOCS:
    'A second document begins here. Put all the jobs under one "jobs:", or each workload or template in a file of its own.',
  TAB_AS_INDENT: 'YAML is indented with spaces, and it is not clear how many these tabs stand for.',
};
/** A line's value, where it is not quoted and YAML takes part of it for syntax: a cron expression, say, or a command. */
const NEEDS_QUOTES = /^[ -]*\w+: +(?:[*@%`!]|\[ |[^"'[{|>&\s].*: )/;
const QUOTE_IT = 'Put the value in quotes, or on lines of its own after "|".';

export interface YamlFile {
  content: unknown;
  /** The line of a field, or of the nearest thing around it that the file has. */
  lineOf(path: string[]): number | undefined;
}

export function stringify(value: unknown): string {
  return toYaml(value, { lineWidth: 0, aliasDuplicateObjects: false });
}

/** Whether a value that looks like a number or a flag is text, by the keys around it, the outermost first. */
export type IsText = (keys: string[]) => boolean;

/** An error names `file` and the line. */
export function readYaml(text: string, file: string, isText?: IsText): YamlFile {
  const asWritten = parse(text, isText);
  const hasTabs = asWritten.document.errors.length > 0 && /^ *\t/m.test(text);
  const { document, lineAt } = (hasTabs && withTabsAsSpaces(text, isText)) || asWritten;
  const error =
    document.errors.find(({ code }) => code === 'TAB_AS_INDENT') ??
    document.errors[0] ??
    document.warnings[0];
  if (error) {
    const line = lineAt(error.pos[0]);
    throw new Error(`${file}, line ${line}: ${explain(error, text.split('\n')[line - 1] ?? '')}`);
  }
  refuseMisreadings(document, (node, why) => {
    throw new Error(`${file}, line ${lineAt(node.range?.[0] ?? 0)}: ${why}`);
  });
  const lineOf = (path: string[]): number | undefined => {
    for (let length = path.length; length > 0; length--) {
      const parent = document.getIn(path.slice(0, length - 1), true);
      const key = isMap(parent) && parent.items.find((pair) => String(pair.key) === path[length - 1])?.key;
      const node = key || document.getIn(path.slice(0, length), true);
      if (isNode(node)) return lineAt(node.range?.[0] ?? 0);
    }
    return undefined;
  };
  try {
    return { content: document.toJS({ maxAliasCount: 10_000 }), lineOf };
  } catch (error) {
    throw new Error(`${file}: ${errorMessage(error)}`);
  }
}

function explain(error: YAMLError, line: string): string {
  const plainer = PLAINER[error.code];
  if (plainer) return plainer;
  if (/^[ -]*(\w+: *)?\u00a0/.test(line))
    return 'This line has a no-break space, as text from a web page can. Replace it with an ordinary one.';
  if (NEEDS_QUOTES.test(line)) return `YAML takes part of this value for its own syntax. ${QUOTE_IT}`;
  return error.message;
}

/** What is valid YAML, but not what its writer meant. */
function refuseMisreadings(document: Document, refuse: (node: Node, why: string) => never): void {
  visit(document, {
    Alias(_, alias) {
      if (alias.resolve(document)) return;
      refuse(alias, `*${alias.source} refers to no anchor. Put a value that begins with * in quotes.`);
    },
    Map(place, map) {
      if (place === 'key') refuse(map, 'Put a value that begins with {{ in quotes.');
    },
    Scalar(_, scalar, ancestors) {
      if (scalar.tag === '!') refuse(scalar, `YAML would drop the "!" that begins this value. ${QUOTE_IT}`);
      const parent = ancestors.at(-1);
      const isScript = isPair(parent) && String(parent.key) === 'script' && scalar.type === 'PLAIN';
      if (isScript && scalar.comment !== undefined && endsInsideQuotes(String(scalar.value)))
        refuse(scalar, `YAML would end this script at the " #" inside its quotes. ${QUOTE_IT}`);
    },
  });
}

function endsInsideQuotes(script: string): boolean {
  return /["']/.test(script.replace(/\\.|'[^']*'|"(?:\\.|[^"\\])*"/g, ''));
}

function parse(text: string, isText?: IsText): { document: Document; lineAt(offset: number): number } {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true });
  keepValuesAsWritten(document, isText);
  return { document, lineAt: (offset) => lineCounter.linePos(offset).line };
}

/** Only if every width that makes sense of the file makes the same sense, and no script's own indentation is at stake. */
function withTabsAsSpaces(text: string, isText?: IsText): ReturnType<typeof parse> | undefined {
  const readings = TAB_WIDTHS.map((width) =>
    parse(
      text.replace(/^[ \t]+/gm, (indent) => indent.replaceAll('\t', ' '.repeat(width))),
      isText,
    ),
  ).filter(({ document }) => document.errors.length === 0);
  const [first = '', ...others] = readings.map(({ document }) => JSON.stringify(document.toJSON()));
  const isClear = others.every((other) => other === first) && !/\\n /.test(first);
  return isClear ? readings[0] : undefined;
}

/** YAML would read the version 3.10 as 3.1, and 010 as 10. */
function keepValuesAsWritten(document: Document, isText?: IsText): void {
  visit(document, {
    Scalar(place, scalar, ancestors) {
      if (place === 'key' || !['number', 'boolean'].includes(typeof scalar.value)) return;
      const pairs = ancestors.filter(isPair);
      const [field, outer] = [...pairs].reverse();
      const isInMap = TEXT_MAPS.has(String(outer?.key)) && isMap(outer?.value);
      const byDefault = isInMap || TEXT_FIELDS.has(String(field?.key));
      if (isText?.(pairs.map(({ key }) => String(key))) ?? byDefault) scalar.value = scalar.source;
    },
  });
}
