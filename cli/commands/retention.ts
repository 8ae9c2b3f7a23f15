import type { Command } from 'commander';
import type { Amounts, RetentionState } from '../../shared/api/retention.ts';
import { describeLoss, describeStored, formatLimit, LIMIT_NAMES } from '../../shared/retention.ts';
import { type ClientFlags, connect, withClientFlags } from '../client/connection.ts';
import { examples, listCommand } from '../program.ts';
import { confirmLoss } from '../view/prompt.ts';
import { formatTable, show } from '../view/table.ts';

interface SetFlags extends ClientFlags {
  dryRun?: boolean;
  yes?: boolean;
}

const wordOf = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
const WORDS = LIMIT_NAMES.map(wordOf).join(', ');

export function addRetentionCommand(program: Command): void {
  const retention = program
    .command('retention')
    .description('see what the hub stores, and change how much it keeps')
    .addHelpText(
      'after',
      examples(
        'drover retention',
        'drover retention set artifacts-size=200GB',
        'drover retention set run-age=30d output-size=5GB --dry-run',
      ),
    );

  withClientFlags(listCommand(retention).description('show the limits, and what is stored')).action(
    async (flags: ClientFlags) =>
      show(flags, await connect(flags).call<RetentionState>('/retention'), describe),
  );

  // Not flags, or the variables that are meant for `drover hub` would set them too.
  withClientFlags(
    retention
      .command('set <limit=value...>')
      .description(`change some of ${WORDS}; a lower limit deletes at once`)
      .option('--dry-run', 'only say what would be deleted')
      .option('-y, --yes', 'delete without asking'),
  ).action(set);
}

async function set(pairs: string[], flags: SetFlags): Promise<void> {
  const limits = Object.fromEntries(pairs.map(parsePair));
  const client = connect(flags);
  const amounts = await client.call<Amounts>('/retention/preview', { query: limits });
  const loss = describeLoss(amounts);
  if (flags.dryRun) return show(flags, amounts, () => `This would delete ${loss || 'nothing now'}.`);
  if (loss && !flags.yes) await confirmLoss(loss);
  const body = { ...limits, acceptLoss: flags.yes || loss !== '' };
  show(flags, await client.call<RetentionState>('/retention', { method: 'PUT', body }), describe);
}

function parsePair(pair: string): [string, string] {
  const [, word, value] = /^([^=]+)=(.+)$/.exec(pair) ?? [];
  const name = LIMIT_NAMES.find((known) => wordOf(known) === word);
  if (!name || !value) throw new Error(`Write "${pair}" like run-age=30d. The limits are ${WORDS}.`);
  return [name, value];
}

function describe(state: RetentionState): string {
  const stored = describeStored(state);
  const rows = LIMIT_NAMES.map((name) => {
    const { value, fixedBy } = state.limits[name];
    return [wordOf(name), formatLimit(name, value), stored[name], fixedBy ?? '-'];
  });
  return formatTable(process.stdout, ['LIMIT', 'VALUE', 'STORED', 'FIXED BY'], rows);
}
