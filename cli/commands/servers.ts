import type { Command } from 'commander';
import type { Server, ServerChange } from '../../shared/api/servers.ts';
import { formatDuration, formatSize, plural, SECOND } from '../../shared/units.ts';
import { type ClientFlags, connect, withClientFlags } from '../client/connection.ts';
import { type Call, path } from '../client/hub-client.ts';
import { examples, keyValues, listCommand, wholeNumber } from '../program.ts';
import { ago, type Cell, formatDetails, formatLabels, formatTable, show } from '../view/table.ts';
import { addTokenCommands } from './join-tokens.ts';

export function addServersCommands(program: Command): void {
  const servers = program
    .command('servers')
    .description('list, add, label, drain and remove servers')
    .addHelpText(
      'after',
      examples(
        'drover servers --on role=web',
        'drover servers token --uses 20 --label role=web',
        'drover servers label web-1 env=prod canary-',
        'drover servers drain web-1',
      ),
    );
  const subcommand = (usage: string, description: string): Command =>
    servers.command(usage).description(description);

  withClientFlags(
    listCommand(servers)
      .description('list servers')
      .option('--on <selector>', 'only those that match')
      .option('--status <status>', 'only those that are online, or offline'),
  ).action(async (flags: ClientFlags & { on?: string; status?: string }) =>
    show(
      flags,
      await connect(flags).list<Server>('/servers', { on: flags.on, status: flags.status }),
      describeServers,
    ),
  );

  addTokenCommands(servers);

  withClientFlags(subcommand('show <name>', 'show one server')).action((name: string, flags: ClientFlags) =>
    call(flags, path`/servers/${name}`, {}, describeServer),
  );

  withClientFlags(
    subcommand('label <name> <labels...>', 'set labels with KEY=VALUE, and remove them with KEY-'),
  ).action((name: string, words: string[], flags: ClientFlags) =>
    change(
      flags,
      name,
      { labels: parseLabelChanges(words) },
      (server) => `${name}: ${formatLabels(server.labels) || 'no labels'}`,
    ),
  );

  withClientFlags(
    subcommand('set <name>', 'rename a server, or limit its tasks')
      .option('--name <name>', 'a new name')
      .option('--max-tasks <count>', 'how many tasks may run on it at once', wholeNumber),
  ).action((name: string, flags: ClientFlags & { name?: string; maxTasks?: number }) =>
    change(flags, name, { name: flags.name, maxTasks: flags.maxTasks }, describeServer),
  );

  withClientFlags(subcommand('drain <name>', 'let its running tasks finish, and start no more there')).action(
    (name: string, flags: ClientFlags) =>
      change(
        flags,
        name,
        { draining: true },
        ({ runningTasks }) =>
          `${name} is draining, with ${plural(runningTasks, 'task')} running. Undo with: drover servers undrain ${name}`,
      ),
  );

  withClientFlags(subcommand('undrain <name>', 'let it take tasks again')).action(
    (name: string, flags: ClientFlags) =>
      change(flags, name, { draining: false }, () => `${name} takes tasks again.`),
  );

  withClientFlags(subcommand('rotate <name>', "change its agent's secret")).action(
    (name: string, flags: ClientFlags) =>
      call(flags, path`/servers/${name}/rotate-secret`, { method: 'POST' }, ({ status }) =>
        status === 'online'
          ? `${name} is changing its secret.`
          : `${name} will change its secret when it next connects.`,
      ),
  );

  withClientFlags(
    subcommand('remove <name>', 'remove it from the hub; its past runs stay').option(
      '--force',
      'even while it runs tasks',
    ),
  ).action((name: string, flags: ClientFlags & { force?: boolean }) =>
    call(
      flags,
      path`/servers/${name}`,
      { method: 'DELETE', query: { force: flags.force } },
      () => `Removed ${name}.`,
    ),
  );
}

async function call(
  flags: ClientFlags,
  to: string,
  request: Call,
  describe: (server: Server) => string,
): Promise<void> {
  show(flags, await connect(flags).call<Server>(to, request), describe);
}

function change(
  flags: ClientFlags,
  name: string,
  body: ServerChange,
  describe: (server: Server) => string,
): Promise<void> {
  return call(flags, path`/servers/${name}`, { method: 'PATCH', body }, describe);
}

function parseLabelChanges(words: string[]): Record<string, string | null> {
  const changes: Record<string, string | null> = {};
  for (const word of words) {
    if (word.includes('=')) Object.assign(changes, keyValues(word));
    else if (word.endsWith('-')) changes[word.slice(0, -1)] = null;
    else
      throw new Error(`"${word}" is no change of label. Write KEY=VALUE to set one, or KEY- to remove one.`);
  }
  return changes;
}

function statusOf({ status, draining }: Server): Cell {
  const style = status === 'offline' ? 'red' : draining ? 'yellow' : 'green';
  return { text: draining ? `${status}, draining` : status, style };
}

function describeServers(servers: Server[]): string {
  if (servers.length === 0) return 'No servers found. Add one with: drover servers token';
  const rows = servers.map((server): Cell[] => {
    const metrics = server.status === 'online' ? server.metrics : null;
    const percent = (used: number, total: number): string => `${Math.round((100 * used) / (total || 1))}%`;
    return [
      server.name,
      statusOf(server),
      `${server.runningTasks}${server.queuedTasks ? `+${server.queuedTasks}` : ''}`,
      metrics ? percent(metrics.cpuPercent, 100) : '-',
      metrics ? percent(metrics.memoryUsed, metrics.memoryTotal) : '-',
      metrics ? percent(metrics.diskUsed, metrics.diskTotal) : '-',
      ago(server.lastSeenAt),
      formatLabels(server.labels),
    ];
  });
  return formatTable(
    process.stdout,
    ['NAME', 'STATUS', 'TASKS', 'CPU', 'MEMORY', 'DISK', 'SEEN', 'LABELS'],
    rows,
  );
}

function describeServer(server: Server): string {
  const { facts, metrics } = server;
  return formatDetails({
    Name: server.name,
    Status: statusOf(server),
    Labels: formatLabels(server.labels) || '-',
    Tasks: `${server.runningTasks} running of at most ${server.maxTasks}, ${server.queuedTasks} queued`,
    System:
      facts &&
      `${facts.hostname}, ${facts.platform} ${facts.kernel} ${facts.arch}, ${plural(facts.cpus, 'core')}`,
    Agent: facts && `${facts.agentVersion} on Node.js ${facts.nodeVersion}, as ${facts.user}`,
    CPU: metrics && `${metrics.cpuPercent}%, load ${metrics.load}`,
    Memory: metrics && `${formatSize(metrics.memoryUsed)} of ${formatSize(metrics.memoryTotal)}`,
    Disk: metrics && `${formatSize(metrics.diskUsed)} of ${formatSize(metrics.diskTotal)}`,
    Uptime: metrics && formatDuration(metrics.uptimeSeconds * SECOND),
    Secret: `changed ${ago(server.secretChangedAt)}${server.rotationPending ? '; a rotation is pending' : ''}`,
    Seen: ago(server.lastSeenAt),
  });
}
