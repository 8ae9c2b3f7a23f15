import type { Install, InstallAction } from '../../shared/api/installs.ts';
import { STEP_LABELS, type StepStatus } from '../../shared/catalog/steps.ts';
import { type Style, styleOf } from '../view/style.ts';
import { ago, type Cell, formatDetails, formatTable } from '../view/table.ts';
import { commandFor, indented } from './text.ts';

const STATE_STYLES: Record<Install['state'], Style> = {
  working: 'cyan',
  installed: 'green',
  failed: 'red',
  removed: 'dim',
};
const STEP_STYLES: Partial<Record<StepStatus, Style>> = {
  running: 'cyan',
  undoing: 'cyan',
  done: 'green',
  failed: 'red',
  undone: 'yellow',
};

export const INSTALL_HEADER = [
  'NAME',
  'SERVER',
  'PROJECT',
  'STATE',
  'TEMPLATE',
  'VERSION',
  'CHANGED',
  'ADDRESS',
];

export function installRow(install: Install): Cell[] {
  const { name, server, project, template, updatedAt, url } = install;
  return [name, server, project, stateOf(install), template, versionOf(install), ago(updatedAt), url ?? '-'];
}

export const ACTION_HEADER = ['WHEN', 'NAME', 'SERVER', 'ACTION', 'VERSION', 'STATUS', 'BY', 'RUN', 'REASON'];

export function actionRow(action: InstallAction): Cell[] {
  const { createdAt, name, server, version, status, createdBy, runId, reason } = action;
  return [
    ago(createdAt),
    name,
    server,
    kindOf(action),
    version,
    { text: status, style: styleOf(status) },
    createdBy,
    runId,
    reason ?? '',
  ];
}

export function describeInstall(install: Install): string {
  const { last, passwords, settings, state } = install;
  const canReveal = passwords.some((password) => password.canReveal);
  const details = formatDetails({
    Name: install.name,
    Server: install.server,
    Project: install.project,
    State: stateOf(install),
    Template: `${install.template}, by the method ${install.method}`,
    Version: versionOf(install),
    Address: install.url,
    Credentials: canReveal ? commandFor('credentials', [install]) : null,
    'Last action': `${kindOf(last)}: ${last.status}, ${ago(last.endedAt ?? last.createdAt)}, by ${last.createdBy}`,
    Reason: last.reason,
    Obstacle: install.obstacle,
    Output: `drover logs ${last.runId} --server ${install.server}`,
    Allows: install.can.join(', '),
  });
  const values = [
    ...Object.entries(settings).map(([key, value]) => [key, value || '-']),
    ...passwords.map(({ key, secret }) => [key, `(the secret ${secret})`]),
  ];
  const steps = last.steps.map(({ step, status }): Cell[] => [
    STEP_LABELS[step],
    { text: status, style: STEP_STYLES[status] ?? 'dim' },
  ]);
  return [
    details,
    values.length > 0 && formatTable(process.stdout, ['SETTING', 'VALUE'], values),
    steps.length > 0 && formatTable(process.stdout, ['STEP', 'STATUS'], steps),
    last.warnings.map((text) => indented(`Warning: ${text}`, '')).join(''),
    state === 'installed' && indented(install.notes, ''),
  ]
    .filter(Boolean)
    .join('\n');
}

function stateOf({ state }: Install): Cell {
  return { text: state, style: STATE_STYLES[state] };
}

function versionOf({ version, newerVersion }: Install): string {
  if (newerVersion === null) return version;
  return `${version} (${newerVersion === version ? 'its template has changed' : `${newerVersion} is available`})`;
}

function kindOf({ kind, attempt, automatic }: InstallAction): string {
  if (automatic) return `${kind} (automatic)`;
  return attempt > 1 ? `${kind} (attempt ${attempt})` : kind;
}
