import type { CatalogDetails, Detection } from '../../shared/api/catalog.ts';
import { STEP_LABELS } from '../../shared/catalog/steps.ts';
import type { Setting } from '../../shared/catalog/template.ts';
import { printable } from '../../shared/output/clean.ts';
import { type Cell, formatDetails, formatTable } from './table.ts';

type MethodView = CatalogDetails['methods'][number];

export function describeTemplate(details: CatalogDetails, method: MethodView): string {
  const { id, name, version, description, category, tags, homepage, memory, source, methods } = details;
  const others = methods.filter((it) => it !== method).map((it) => it.id);
  const head = formatDetails({
    App: `${name} (${id})`,
    Version: version,
    About: description,
    Category: category,
    Tags: tags.join(', '),
    Homepage: homepage,
    Memory: memory,
    Source: source === 'shipped' ? 'shipped with Drover' : "the project's own",
    Method: `${method.id} (${method.label})`,
    'Other methods': others.length > 0 ? `${others.join(', ')} (see them with --method)` : null,
    Images: method.images.join(', '),
    Steps: method.steps.map((step) => STEP_LABELS[step]).join(', '),
  });
  const header = ['SETTING', 'TYPE', 'DEFAULT', 'MEANING'];
  const settings =
    method.settings.length > 0 && formatTable(process.stdout, header, method.settings.map(rowOf));
  return [head, settings].filter(Boolean).join('\n');
}

/** The shortest command that installs it. */
export function installCommand({ id }: CatalogDetails, method: MethodView, flags: string[]): string {
  const settings = method.settings
    .filter(mustBeGiven)
    .map(({ key, type }) => (type === 'password' ? `--set-file ${key}=FILE` : `--set ${key}=...`));
  const chosen = method.recommended ? [] : [`--method ${method.id}`];
  return printable(['drover install', id, ...flags, ...chosen, ...settings].join(' '));
}

export function describeDetection({ server, found, version, findings }: Detection): string {
  if (findings.length === 0) return 'The template does not say how to look for it on a server.\n';
  const verdict = found
    ? `Found on ${server}${version ? `, version ${version}` : ''}.`
    : `Not found on ${server}.`;
  const rows = findings.map((finding): Cell[] => [
    `${finding.type} ${finding.value}`,
    finding.found ? { text: 'found', style: 'green' } : 'not found',
    finding.details ?? '',
  ]);
  return `${printable(verdict)}\n${formatTable(process.stdout, [], rows)}`;
}

function mustBeGiven(setting: Setting): boolean {
  return setting.required && setting.default === undefined && setting.generate === undefined;
}

function rowOf(setting: Setting): Cell[] {
  const { key, type, choices, generate, description, label, fixed } = setting;
  const standIn = generate ? 'generated' : String(setting.default ?? '-');
  return [
    key,
    choices?.join('|') ?? type,
    mustBeGiven(setting) ? { text: 'required', style: 'yellow' } : standIn,
    [description ?? (fixed ? label?.replace(/[^.?]$/, '$&.') : label), fixed && 'It cannot change later.']
      .filter(Boolean)
      .join(' '),
  ];
}
