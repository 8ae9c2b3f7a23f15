import { type Command, Option } from 'commander';
import type { Alert, Channel, ChannelTest } from '../../shared/api/alerts.ts';
import { formatDuration } from '../../shared/units.ts';
import { callAndShow, clientCommand, listAndShow } from '../client/actions.ts';
import { type ClientFlags, connect, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { examples, listCommand, wholeNumber } from '../program.ts';
import { ago, formatDetails, show } from '../view/table.ts';
import { additionOf, type ChannelFlags, changeOf, TYPES, withChannelFlags } from './alert-channel-flags.ts';

type Flags = ClientFlags & { project?: string };
type ListFlags = Flags & { channel?: string; state?: string; run?: string; limit: number };

const IN_PROJECT: [string, string] = [
  '--project <name>',
  "the project (default: default, or an API key's own)",
];
const STATE_STYLES = { waiting: 'yellow', sent: 'green', failed: 'red' } as const;

export function addAlertsCommands(program: Command): void {
  const alerts = program
    .command('alerts')
    .description('tell people when jobs fail or servers go away')
    .addHelpText(
      'after',
      examples('drover alerts add slack', 'drover alerts test slack', 'drover alerts --state failed'),
    );

  withClientFlags(
    listCommand(alerts)
      .description('list the outbox, newest first')
      .option('--project <name>', 'only those of this project')
      .option('--channel <name>', 'only those for this channel')
      .addOption(new Option('--state <state>', 'only those in this state').choices(Object.keys(STATE_STYLES)))
      .option('--run <id>', 'only those about this run')
      .option('--limit <count>', 'at most this many', wholeNumber, 50),
  ).action(listAlerts);

  clientCommand(alerts, 'retry <id>', 'try an alert again, at once', IN_PROJECT).action(
    (id: string, flags: Flags) =>
      callAndShow<Alert>(
        flags,
        path`/alerts/${id}/retry`,
        { method: 'POST', query: { project: flags.project } },
        ({ channel }) => `It is being sent to ${channel} again. See how that goes with: drover alerts`,
      ),
  );

  clientCommand(alerts, 'channels', 'list the channels', [
    '--project <name>',
    'only those of this project',
  ]).action(listChannels);

  clientCommand(alerts, 'show <name>', 'show a channel', IN_PROJECT).action((name: string, flags: Flags) =>
    callAndShow(flags, path`/alert-channels/${name}`, { query: { project: flags.project } }, describeChannel),
  );

  const add = alerts
    .command('add <name>')
    .description('add a channel; its password, token, topic or secret URL is asked for, or read from stdin')
    .addOption(new Option('--type <type>', 'default: the name, if it is one of these').choices(TYPES))
    .option(...IN_PROJECT)
    .addHelpText(
      'after',
      examples(
        'drover alerts add mail --type smtp --smtp-host smtp.example.com --smtp-user drover \\',
        '    --from drover@example.com --to ops@example.com',
        'drover alerts add slack < webhook-url.txt',
        'drover alerts add pager --type webhook --events failure,timeout,loss',
        'drover alerts add telegram --chat=-1001234567890',
        'drover alerts add ntfy --base-url https://ntfy.example.com --ask token',
      ),
    );
  withClientFlags(withChannelFlags(add)).action(async (name: string, flags: Flags & ChannelFlags) =>
    save('Added', name, flags, 'PUT', await additionOf(name, flags)),
  );

  const set = alerts
    .command('set <name>')
    .description('change a channel, also for the alerts that wait for it')
    .option(...IN_PROJECT)
    .option('--new-secret', "make a new secret for a webhook's signatures")
    .addHelpText(
      'after',
      examples('drover alerts set mail --ask password', 'drover alerts set slack --disable'),
    );
  withClientFlags(withChannelFlags(set)).action(async (name: string, flags: Flags & ChannelFlags) =>
    save('Changed', name, flags, 'PATCH', await changeOf(flags)),
  );

  clientCommand(
    alerts,
    'remove <name>',
    'remove a channel, and give up what waits for it',
    IN_PROJECT,
  ).action((name: string, flags: Flags) =>
    callAndShow(
      flags,
      path`/alert-channels/${name}`,
      { method: 'DELETE', query: { project: flags.project } },
      () => `Removed ${name}.`,
    ),
  );

  clientCommand(alerts, 'test <name>', 'send a test message through a channel', IN_PROJECT).action(
    testChannel,
  );
}

function listAlerts(flags: ListFlags): Promise<void> {
  const { project, channel, state, run, limit } = flags;
  return listAndShow<Alert>(flags, '/alerts', {
    query: { project, channel, state, run },
    most: limit,
    header: ['ID', 'RAISED', 'PROJECT', 'CHANNEL', 'STATE', 'TRIES', 'ALERT', 'LAST ERROR'],
    row: (alert) => [
      alert.id,
      ago(alert.createdAt),
      alert.project,
      alert.channel,
      { text: alert.state, style: STATE_STYLES[alert.state] },
      String(alert.attempts),
      alert.title,
      alert.lastError ?? '',
    ],
    none: 'There are no such alerts. See where they would go with: drover alerts channels',
  });
}

function listChannels(flags: Flags): Promise<void> {
  return listAndShow<Channel>(flags, '/alert-channels', {
    query: { project: flags.project },
    header: ['NAME', 'PROJECT', 'TYPE', 'STATE', 'EVENTS', 'LAST ERROR'],
    row: ({ name, project, type, enabled, on, lastError }) => [
      name,
      project,
      type,
      enabled ? (lastError ? { text: 'failing', style: 'red' } : 'enabled') : 'disabled',
      on.join(',') || 'none',
      lastError ?? '',
    ],
    none: 'You can see no channels. See: drover alerts add --help',
  });
}

function describeChannel(channel: Channel): string {
  const settings = Object.entries(channel.settings).map(([name, value]) => [
    name,
    name === 'ca' ? 'set' : `${value}`,
  ]);
  return formatDetails({
    Channel: `${channel.name} (${channel.type}, ${channel.enabled ? 'enabled' : 'disabled'})`,
    Project: channel.project,
    Events: channel.on.join(', ') || 'none',
    'Offline after': channel.on.includes('offline') ? formatDuration(channel.offlineAfterMs) : null,
    ...Object.fromEntries([...settings, ...channel.secrets.map((name) => [name, '***'])]),
    Reaches: channel.byHubAdmin ? 'any address' : 'public addresses only',
    Changed: `${ago(channel.updatedAt)} by ${channel.updatedBy}`,
    'Last error': channel.lastError,
  });
}

function save(
  verb: string,
  name: string,
  flags: Flags,
  method: 'PUT' | 'PATCH',
  body: object,
): Promise<void> {
  const { project } = flags;
  return callAndShow<Channel>(
    flags,
    path`/alert-channels/${name}`,
    { method, body, query: { project } },
    (saved) =>
      [
        describeChannel(saved),
        saved.signingSecret &&
          `The receiver checks signatures with this secret, which is shown only now:\n${saved.signingSecret}\n`,
        `${verb} ${name}. Try it with: drover alerts test ${name}${project ? ` --project ${project}` : ''}`,
      ]
        .filter(Boolean)
        .join('\n'),
  );
}

async function testChannel(name: string, flags: Flags): Promise<void> {
  const call = { method: 'POST', query: { project: flags.project } } as const;
  const result = await connect(flags).call<ChannelTest>(path`/alert-channels/${name}/test`, call);
  if (result.error && !flags.json) throw new Error(`The test of ${name} failed. ${result.error}`);
  show(flags, result, () => `The receiver of ${name} has taken the test message.`);
  if (!result.delivered) process.exitCode = 1;
}
