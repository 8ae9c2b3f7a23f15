import { type Install, type InstallAction, VERBS } from '../../shared/api/installs.ts';
import { fill, placeholdersIn } from '../../shared/catalog/placeholders.ts';
import { STEPS } from '../../shared/catalog/steps.ts';
import type { Setting } from '../../shared/catalog/template.ts';
import { MASK } from '../../shared/containers/secrets.ts';
import { isFinal } from '../../shared/statuses.ts';
import type { ActionRow, ChangeRow } from '../db/install-tables.ts';
import type { Presence } from '../fleet/presence.ts';
import { isoTime } from '../http/paging.ts';
import { type Caller, can } from '../identity/caller.ts';
import { obstacleTo } from './guards.ts';
import { originsOf, secretNameOf } from './passwords.ts';
import { type Placed, serverOf } from './records.ts';
import { whyNot } from './rules.ts';
import type { Snapshot } from './snapshots.ts';
import type { StepStatuses } from './steps.ts';

/** A template's author may not have thought of a token as a password, and a webhook's address is one. */
const MAY_HOLD_SECRETS: Setting['type'][] = ['text', 'url'];

export interface Shown {
  row: Placed;
  change: ChangeRow;
  snapshot: Snapshot;
  last: InstallAction;
  newerVersion: string | null;
}

export function presentInstall(
  caller: Caller,
  { row, change, snapshot, last, newerVersion }: Shown,
): Install {
  const { id, project, name, serverId, state } = row;
  const { template, method, fields } = snapshot;
  const settings: Record<string, string> = JSON.parse(change.settings);
  const url = template.proxy && settings.domain ? `${schemeOf(settings)}://${settings.domain}` : null;
  if (!mayReadText(caller, row)) {
    for (const { key, type } of fields)
      if (MAY_HOLD_SECRETS.includes(type) && settings[key]) settings[key] = MASK;
  }
  const known = {
    ...settings,
    name,
    version: template.version,
    scheme: schemeOf(settings),
    ...(url && { url }),
  };
  const origins = state === 'removed' && !row.hasData ? [] : [...originsOf(change)];
  const obstacle = obstacleTo(row) ?? null;
  return {
    ...{ id, project, name, server: serverOf(row), serverId },
    template: template.id,
    templateName: template.name,
    icon: template.icon ?? null,
    method: method.id,
    version: template.version,
    newerVersion,
    state,
    url: state === 'removed' ? null : url,
    notes: template.notes === undefined ? null : fillKnown(template.notes, known),
    settings,
    passwords: origins.map(([key, origin]) => ({
      key,
      secret: secretNameOf(row, key),
      canReveal: origin === 'generated' && fields.some((field) => field.key === key && field.reveal),
    })),
    can: VERBS.filter((verb) => (verb === 'cancel' || !obstacle) && !whyNot(verb, row, row)),
    obstacle,
    last,
    createdAt: isoTime(row.createdAt),
    updatedAt: isoTime(row.updatedAt),
  };
}

export function presentAction(row: ActionRow & { name: string }, presence: Presence): InstallAction {
  const { id, installId, project, name, template, version, kind, attempt, runId, status, createdBy } = row;
  const steps: StepStatuses = JSON.parse(row.steps);
  const isAway = !isFinal(status) && !presence.isOnline(row.serverId);
  return {
    ...{
      id,
      installId,
      project,
      name,
      template,
      version,
      server: row.serverName,
      kind,
      attempt,
      runId,
      status,
    },
    volumes: row.volumes === 1,
    automatic: row.isAutomatic === 1,
    reason: isAway ? 'Waiting for the server, which is offline.' : row.reason,
    rolledBack: row.rolledBack === 1,
    steps: STEPS.flatMap((step) => (steps[step] ? { step, status: steps[step] } : [])),
    warnings: JSON.parse(row.warnings),
    createdBy,
    createdAt: isoTime(row.createdAt),
    endedAt: isoTime(row.endedAt),
  };
}

/** Whoever could change them, or see them in a plan. */
function mayReadText(caller: Caller, { project, adminsOnly }: Placed): boolean {
  return can(caller, 'write:installs', project) && (caller.isAdmin || !adminsOnly);
}

function schemeOf({ tls }: Record<string, string>): string {
  return tls === 'none' ? 'http' : 'https';
}

/** A password, or what only the server knows, is its key in angle brackets. */
function fillKnown(text: string, known: Record<string, string>): string {
  return fill(text, {
    ...Object.fromEntries(placeholdersIn(text).map((key) => [key, `<${key}>`])),
    ...known,
  });
}
