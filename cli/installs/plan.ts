import type { InstallPlan } from '../../shared/api/installs.ts';
import type { Missing, PlannedChange } from '../../shared/catalog/plan.ts';
import { STEP_LABELS } from '../../shared/catalog/steps.ts';
import { printable } from '../../shared/output/clean.ts';
import { plural } from '../../shared/units.ts';
import { paint } from '../view/style.ts';
import { formatDetails } from '../view/table.ts';
import { indented } from './text.ts';

type ServerPlan = InstallPlan['servers'][number];

/** Something that is missing is no obstacle if Drover can install it, and has been asked to. */
export function wouldFail({ error, steps, missing }: ServerPlan, installsMissing: boolean): boolean {
  const isLacking = missing.some(({ packages }) => !installsMissing || packages.length === 0);
  return error !== null || isLacking || steps.some(({ problem }) => problem !== null);
}

/** Servers with the same plan share one. */
export function describePlans(plans: InstallPlan[], installsMissing: boolean): string {
  const sharing = new Map<string, string[]>();
  for (const plan of plans) {
    for (const server of plan.servers) {
      const text = describeApp(plan) + describeServer(server, installsMissing);
      sharing.set(text, [...(sharing.get(text) ?? []), server.server]);
    }
  }
  const sections = [...sharing].map(
    ([text, names]) => `${paint(process.stdout, 'bold', `On ${printable(names.join(', '))}:`)}\n${text}\n`,
  );
  const servers = plans.flatMap((plan) => plan.servers);
  const failing = servers.filter((server) => wouldFail(server, installsMissing)).map(({ server }) => server);
  const verdict =
    failing.length > 0
      ? `It would fail on ${printable(failing.join(', '))}.`
      : `Nothing stands in its way on ${plural(servers.length, 'server')}.`;
  return `${sections.join('')}${verdict} Nothing was changed.`;
}

function describeApp({ name, template, version, method, settings }: InstallPlan): string {
  return `${printable(`${name}: ${template} ${version}, by the method ${method}`)}\n${formatDetails(settings)}`;
}

function describeServer({ error, steps, missing }: ServerPlan, installsMissing: boolean): string {
  const work = steps.map(({ step, skipped, changes }) => {
    const title = `\n${paint(process.stdout, 'cyan', STEP_LABELS[step])}`;
    return `${title}${skipped === null ? '' : `: skipped. ${printable(skipped)}`}\n${changes.map(describeChange).join('')}`;
  });
  // What preflight finds missing is its problem too.
  const problems = steps
    .filter(({ step, problem }) => problem !== null && !(step === 'preflight' && missing.length > 0))
    .map(({ step, problem }) => `${STEP_LABELS[step]}: ${problem}`);
  return (
    work.join('') +
    section(
      'Missing',
      missing.map((one) => describeMissing(one, installsMissing)),
    ) +
    section('Would fail', error === null ? problems : [error, ...problems])
  );
}

function describeChange({ kind, summary, path, mode, replaces, content, command }: PlannedChange): string {
  const facts = [
    path && !summary.includes(path) && path,
    mode && `mode ${mode}`,
    replaces && 'replaces the one that is there',
  ].filter(Boolean);
  const label = paint(process.stdout, kind === 'warning' ? 'yellow' : 'dim', kind.padEnd(8));
  const head = indented(`${summary}${facts.length > 0 ? ` (${facts.join(', ')})` : ''}`, ' '.repeat(11));
  return `  ${label} ${head.trimStart() || '\n'}${indented(command, `${' '.repeat(11)}$ `)}${indented(content, `${' '.repeat(11)}| `)}`;
}

function describeMissing({ what, why, packages }: Missing, installsMissing: boolean): string {
  const names = packages.join(', ');
  const remedy = installsMissing
    ? `Drover would install ${names}.`
    : `With --install-missing, Drover installs ${names}.`;
  return `${what}: ${why.replace(/\.?$/, '.')} ${packages.length > 0 ? remedy : 'Drover cannot install it.'}`;
}

function section(title: string, entries: string[]): string {
  if (entries.length === 0) return '';
  return `\n${paint(process.stdout, 'red', title)}\n${entries.map((entry) => indented(entry, '  ')).join('')}`;
}
