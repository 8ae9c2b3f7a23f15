import type { Command } from 'commander';
import type { AuditEntry } from '../../shared/api/identity.ts';
import { listAndShow } from '../client/actions.ts';
import { type ClientFlags, withClientFlags } from '../client/connection.ts';
import { examples, type PeriodFlags, withPeriodFlags } from '../program.ts';

type AuditFlags = ClientFlags &
  PeriodFlags &
  Partial<Record<'actor' | 'action' | 'target' | 'project' | 'outcome', string>>;

export function addAuditCommand(program: Command): void {
  const command = program
    .command('audit')
    .description('list changes, runs, sign-ins and refusals, newest first')
    .option('--actor <name>', 'only by this user')
    .option('--action <action>', 'such as run.create, or run for all that begin so')
    .option('--target <name>', 'only those about this')
    .option('--project <name>', 'only in this project')
    .option('--outcome <outcome>', 'ok, refused, failed or unknown')
    .addHelpText(
      'after',
      examples('drover audit --outcome refused --since 24h', 'drover audit --actor ada --action secret'),
    );

  withClientFlags(withPeriodFlags(command)).action((flags: AuditFlags) => {
    const { actor, action, target, project, outcome, since, until } = flags;
    return listAndShow<AuditEntry>(flags, '/audit-logs', {
      query: { actor, action, target, project, outcome, since, until },
      most: flags.limit,
      header: ['TIME', 'WHO', 'FROM', 'ACTION', 'OUTCOME', 'PROJECT', 'TARGET', 'DETAILS'],
      row: (entry) => [
        `${entry.timestamp.slice(0, 19)}Z`,
        entry.actor ?? '-',
        entry.ip ?? '-',
        entry.action,
        { text: entry.outcome, style: entry.outcome === 'ok' ? 'green' : 'red' },
        entry.project ?? '-',
        entry.target ?? '-',
        Object.entries(entry.details)
          .map(([name, value]) => `${name}=${JSON.stringify(value)}`)
          .join(' '),
      ],
      none: 'No entries found.',
    });
  });
}
