/**
 * A job is one script, but templates share code. So a template imports from python/parts/, and here those parts
 * are written into it: below its own code, which is what people come to change, and above its `__main__` guard.
 */
import artifacts from './python/parts/artifacts.py';
import basics from './python/parts/basics.py';
import checks from './python/parts/checks.py';
import databases from './python/parts/databases.py';
import hosts from './python/parts/hosts.py';
import messages from './python/parts/messages.py';
import postgres from './python/parts/postgres.py';
import records from './python/parts/records.py';
import spreadsheets from './python/parts/spreadsheets.py';
import web from './python/parts/web.py';

const PARTS = new Map(
  Object.entries({
    artifacts,
    basics,
    checks,
    databases,
    hosts,
    messages,
    postgres,
    records,
    spreadsheets,
    web,
  }),
);
const GUARD = 'if __name__ == "__main__":';

interface Module {
  summary: string;
  /** By module: the names that are taken from it, and `''` if it is imported whole. */
  imports: [module: string, name: string][];
  code: string;
}

export function assemble(source: string): string {
  const own = parse(source);
  const parts = [...partsOf(own).values()];
  const imports = [own, ...parts].flatMap((module) => module.imports);
  const [code = '', start = ''] = own.code.split(GUARD);
  const head = [
    `"""${own.summary}"""\nfrom __future__ import annotations`,
    importLines(imports.filter(([module]) => !/^(__future__|drover|parts\..*)$/.test(module))),
    importLines(imports.filter(([module]) => module === 'drover')),
  ];
  const sections = parts.map((part) => `# ---- ${part.summary}\n\n${part.code}`);
  return `${[head.join('\n\n'), code.trim(), ...sections, GUARD + start].join('\n\n\n')}\n`;
}

/** Each part comes after those that it uses. */
function partsOf({ imports }: Module, found = new Map<string, Module>()): Map<string, Module> {
  for (const [module] of imports) {
    if (!module.startsWith('parts.') || found.has(module)) continue;
    const source = PARTS.get(module.slice('parts.'.length));
    if (source === undefined) throw new Error(`A template imports ${module}, which is not among the parts.`);
    const part = parse(source);
    partsOf(part, found).set(module, part);
  }
  return found;
}

/** These files have a docstring of one line, and each import on one line. */
function parse(source: string): Module {
  const [docstring = '', ...lines] = source.split(/\r?\n/);
  const imports: Module['imports'] = [];
  const code: string[] = [];
  for (const line of lines) {
    const [, whole, module = whole, names = ''] =
      /^(?:import (\S+)|from (\S+) import (.+))$/.exec(line) ?? [];
    if (module === undefined) code.push(line);
    else for (const name of names.split(', ')) imports.push([module, name]);
  }
  return { summary: docstring.slice(3, -3), imports, code: code.join('\n').trim() };
}

function importLines(imports: Module['imports']): string {
  const modules = [...new Set(imports.map(([module]) => module))].sort();
  const namesFrom = (wanted: string): string[] =>
    [...new Set(imports.flatMap(([module, name]) => (module === wanted ? name : [])))].sort();
  const whole = modules
    .filter((module) => namesFrom(module).includes(''))
    .map((module) => `import ${module}`);
  const named = modules.flatMap((module) => {
    const names = namesFrom(module).filter(Boolean);
    return names.length > 0 ? `from ${module} import ${names.join(', ')}` : [];
  });
  return [...whole, ...named].join('\n');
}
