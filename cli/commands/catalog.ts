import { type Command, Option } from 'commander';
import type { CatalogDetails, CatalogEntry, Detection } from '../../shared/api/catalog.ts';
import { CATEGORIES } from '../../shared/catalog/categories.ts';
import { CATALOG_LIMITS } from '../../shared/catalog/limits.ts';
import type { Template } from '../../shared/catalog/template.ts';
import { errorMessage } from '../../shared/errors.ts';
import { printable } from '../../shared/output/clean.ts';
import { SECOND } from '../../shared/units.ts';
import {
  callAndShow,
  clientCommand,
  listAndShow,
  PROJECT_FLAG,
  type ProjectFlags,
} from '../client/actions.ts';
import { connect, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { examples, words } from '../program.ts';
import { readTextFile } from '../read-text-file.ts';
import { describeDetection, describeTemplate, installCommand } from '../view/catalog.ts';
import { show } from '../view/table.ts';

interface ShowFlags extends ProjectFlags {
  on?: string;
  method?: string;
  file?: boolean;
}

export function addCatalogCommands(program: Command): void {
  const catalog = program
    .command('catalog')
    .description('list, search and add the apps that can be installed')
    .addHelpText(
      'after',
      examples(
        'drover catalog status page',
        'drover catalog show gitea --on web-1',
        'drover catalog show gitea --file > gitea.yaml',
        'drover catalog add gitea.yaml',
      ),
    );

  withClientFlags(
    catalog
      .command('list [words...]', { isDefault: true })
      .description('list the apps, or those with these words')
      .addOption(new Option('--category <name>', 'only those of this category').choices(CATEGORIES))
      .option('--tag <tag>', 'only those with this tag; may be repeated', words)
      .option(...PROJECT_FLAG),
  ).action(list);

  clientCommand(
    catalog,
    'show <id>',
    'show an app and its settings',
    ['--on <server>', 'also look for it on this server'],
    ['--method <id>', 'the settings of this method (default: its first)'],
    ['--file', 'print its template, as a file for "add"'],
    PROJECT_FLAG,
  ).action(showTemplate);

  clientCommand(catalog, 'add <file>', 'add a template, or replace it; - is stdin', PROJECT_FLAG).action(add);

  catalog
    .command('check <file>')
    .description('check a template, without a hub; - is stdin')
    .option('--json', 'print it as JSON, with its defaults')
    .action(async (file: string, flags: { json?: boolean }) => {
      const { template } = await readFile(file);
      show(flags, template, ({ id, version }) => `No faults in the template of ${id} ${version}.`);
    });

  clientCommand(catalog, 'rm <id>', "remove a project's own template", PROJECT_FLAG).action(
    (id: string, flags: ProjectFlags) =>
      callAndShow(
        flags,
        path`/catalog/${id}`,
        { method: 'DELETE', query: { project: flags.project } },
        () => `Removed the template ${id}. What was installed from it stays.`,
      ),
  );
}

function list(text: string[], flags: ProjectFlags & { category?: string; tag?: string[] }): Promise<void> {
  const { project, category, tag } = flags;
  return listAndShow<CatalogEntry>(flags, '/catalog', {
    query: { project, category, q: text.join(' ') || undefined, tags: tag?.join(',') },
    header: ['APP', 'VERSION', 'CATEGORY', 'METHODS', 'SOURCE', 'DESCRIPTION'],
    row: ({ id, version, category, methods, source, description }) => {
      const ids = methods.map((method) => method.id).join(',');
      return [id, version, category, ids, source, description];
    },
    none: 'No app matches. List them all with: drover catalog',
  });
}

async function showTemplate(id: string, flags: ShowFlags): Promise<void> {
  const { project, on, file } = flags;
  if (file && on !== undefined) throw new Error('Give either --file or --on.');
  const hub = connect(flags);
  const details = await hub.call<CatalogDetails>(path`/catalog/${id}`, { query: { project } });
  if (file) return show(flags, details, ({ text }) => text);
  const method = details.methods.find((it) => it.id === (flags.method ?? it.id));
  if (!method) {
    const ids = details.methods.map((it) => it.id).join(', ');
    throw new Error(`${id} has no method "${flags.method}". It has: ${ids}`);
  }
  const look = { query: { project, server: on }, patienceMs: CATALOG_LIMITS.detectMs + 10 * SECOND };
  const detection = on === undefined ? on : await hub.call<Detection>(path`/catalog/${id}/detection`, look);
  const command = installCommand(details, method, [`--on ${on ?? 'SERVER'}`, ...projectFlag(flags)]);
  show(flags, { ...details, detection }, () =>
    [
      describeTemplate(details, method),
      detection && describeDetection(detection),
      `Install it with: ${command}`,
    ]
      .filter(Boolean)
      .join('\n'),
  );
}

async function add(file: string, flags: ProjectFlags): Promise<void> {
  const { text } = await readFile(file);
  const call = { method: 'POST', query: { project: flags.project }, body: { text } } as const;
  await callAndShow<CatalogDetails>(flags, '/catalog', call, ({ id, version }) => {
    const next = ['drover catalog show', id, ...projectFlag(flags)].join(' ');
    return `Saved the template of ${id} ${version}. See its settings with: ${next}`;
  });
}

/** The hub checks it too, but does not know the file's name. */
async function readFile(file: string): Promise<{ text: string; template: Template }> {
  const { readTemplate } = await import('../yaml.ts');
  // UTF-16 takes twice the bytes.
  const text = await readTextFile(file, 2 * CATALOG_LIMITS.templateBytes);
  try {
    return { text, template: readTemplate(text, file === '-' ? 'stdin' : file) };
  } catch (error) {
    const faults = errorMessage(error).split('\n');
    for (const fault of faults.slice(0, -1)) process.stderr.write(`drover: ${printable(fault)}\n`);
    throw new Error(faults.at(-1));
  }
}

function projectFlag({ project }: ProjectFlags): string[] {
  return project === undefined ? [] : [`--project ${project}`];
}
