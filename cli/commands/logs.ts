import { once } from 'node:events';
import { type Command, Option } from 'commander';
import type { OutputEvent } from '../../shared/api/output.ts';
import type { Run } from '../../shared/api/runs.ts';
import { printable } from '../../shared/output/clean.ts';
import { isFinal } from '../../shared/statuses.ts';
import { type ClientFlags, connect, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { runEvents } from '../client/run-events.ts';
import { workflowEvents } from '../client/workflow-events.ts';
import { lastAttempts } from '../exit-code.ts';
import { examples } from '../program.ts';
import { OutputPrinter } from '../view/output-printer.ts';

interface LogsFlags extends ClientFlags {
  server?: string;
  follow?: boolean;
  raw?: boolean;
  stream?: 'stdout' | 'stderr';
  timestamps?: boolean;
}

export function addLogsCommand(program: Command): void {
  const command = program
    .command('logs <id>')
    .description("print a run's output")
    .option('--server <name>', "only this server's")
    .option('-f, --follow', 'keep printing until the run ends')
    .option('--raw', 'the very bytes, with escape codes and every redraw of a progress line')
    .addOption(new Option('--stream <stream>', 'only this stream').choices(['stdout', 'stderr']))
    .option('-t, --timestamps', 'put the time before each line')
    .addHelpText(
      'after',
      examples(
        'drover logs RUN --follow',
        'drover logs RUN --server db-1 --raw > dump.sql',
        'drover logs RUN --stream stderr -t',
      ),
    );
  withClientFlags(command).action(logs);
}

async function logs(id: string, flags: LogsFlags): Promise<void> {
  const hub = connect(flags);
  const { tasks, kind, reason } = await hub.call<Run>(path`/runs/${id}`);
  const isWide = kind === 'workflow' || (lastAttempts(tasks).length > 1 && !flags.server);
  const names = isWide ? tasks.map(({ server }) => server) : undefined;
  if (tasks.length === 0 && reason) process.stderr.write(`drover: ${printable(reason)}\n`);
  const printer = flags.json
    ? new JsonPrinter()
    : new OutputPrinter({
        clean: !flags.raw,
        names,
        timestamps: flags.timestamps,
        gapsTo: flags.stream ?? 'stdout',
      });

  for await (const { event, data } of (kind === 'workflow' ? workflowEvents : runEvents)(hub, id, {
    server: flags.server,
    follow: flags.follow ?? false,
  })) {
    if (event === 'output' && (!flags.stream || data.stream === flags.stream || data.stream === 'gap')) {
      await printer.print(data, Buffer.from(data.data ?? '', 'base64'));
    } else if (event === 'tasks') {
      for (const task of data) {
        if (isFinal(task.status)) await printer.finish(task.id);
        // Otherwise, silence would look like a command that printed nothing, or like a hang.
        const neverRan = isFinal(task.status) && task.exitCode === null && task.outputBytes === 0;
        const isWorthSaying = neverRan || (!isFinal(task.status) && process.stderr.isTTY);
        if (task.reason && isWorthSaying)
          process.stderr.write(`drover: ${task.server}: ${printable(task.reason)}\n`);
      }
    } else if (event === 'warning') {
      process.stderr.write(`drover: ${data.message}\n`);
    }
  }
  await printer.finish();
}

/** The API's output events as one array, written as they come. */
class JsonPrinter {
  private separator = '[';

  async print(event: OutputEvent): Promise<void> {
    const isFlowing = process.stdout.write(`${this.separator}\n${JSON.stringify(event)}`);
    this.separator = ',';
    if (!isFlowing) await once(process.stdout, 'drain');
  }

  async finish(taskId?: string): Promise<void> {
    if (!taskId) process.stdout.write(this.separator === '[' ? '[]\n' : '\n]\n');
  }
}
