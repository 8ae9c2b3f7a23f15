import type { Run, Task } from '../shared/api/runs.ts';
import { errorMessage } from '../shared/errors.ts';
import { printable } from '../shared/output/clean.ts';
import { isFinal } from '../shared/statuses.ts';
import { type HubClient, path } from './client/hub-client.ts';
import { runEvents } from './client/run-events.ts';
import { workflowEvents } from './client/workflow-events.ts';
import { exitCodeOf, INTERRUPTED, lastAttempts } from './exit-code.ts';
import { closingLines } from './prompts/describe.ts';
import { askAboutInterrupt } from './view/interrupt.ts';
import { OutputPrinter } from './view/output-printer.ts';
import { Progress } from './view/progress.ts';
import { paint } from './view/style.ts';
import { Fingerprints, formatSummary } from './view/summary.ts';
import { show } from './view/table.ts';

export interface FollowFlags {
  json?: boolean;
  detach?: boolean;
}

export const DETACH_FLAG: [string, string] = ['-d, --detach', 'do not wait for its servers'];

/** For a run that is one part of some larger work. */
export interface Watching {
  withOutput: boolean;
  /** Only this server's task. */
  server?: string | undefined;
  /** Cleans the output even of one server. */
  clean?: boolean;
  /** The servers of the whole work, if each line is to carry the name of its own. */
  names?: string[] | undefined;
  /** What Ctrl-C can do, in place of cancelling the run. */
  cancel?: () => Promise<unknown>;
  /** What to say on leaving it. */
  carriesOn?: string;
}

/** Shows a run until it ends. The result, and the exit code, are the caller's to give. */
export function watchRun(hub: HubClient, run: Run, watching: Watching): Promise<Run> {
  const tasks = run.tasks.filter(({ server }) => server === (watching.server ?? server));
  return new Follower(hub, { ...run, tasks }, watching).untilEnd();
}

/** Shows a run that was just started until it ends, and sets the exit code from its result. */
export async function followRun(hub: HubClient, started: Run, flags: FollowFlags): Promise<void> {
  if (flags.detach) return show(flags, started, ({ id }) => id);
  const follower = new Follower(hub, started, { withOutput: !flags.json });
  const run = await follower.untilEnd();
  process.exitCode = exitCodeOf(run);
  const [task, another] = lastAttempts(run.tasks);
  if (flags.json) return show(flags, run, () => '');
  for (const line of closingLines(run.tasks)) process.stderr.write(`drover: ${line}\n`);
  if (task?.prompt?.sessionId && !another && process.stderr.isTTY)
    process.stderr.write(`drover: Go on with: drover prompt --follow-up ${run.id} TEXT\n`);
  if (!task || another) {
    process.stderr.write(`\n${formatSummary(process.stderr, run, follower.outputs)}`);
  } else if (task.reason && !hasSaidWhy(run, task)) {
    process.stderr.write(`drover: ${task.server}: ${task.status}. ${printable(task.reason)}\n`);
  }
}

/** A command that fails has its own output and exit code for that. Work on a runtime has only its reason. */
function hasSaidWhy({ operation }: Run, { status, exitCode }: Task): boolean {
  return status === 'failed' && Boolean(exitCode) && (operation ?? 'job') === 'job';
}

class Follower {
  readonly outputs = new Fingerprints();
  private readonly tasks: Map<string, Task>;
  private readonly isWide: boolean;
  private readonly progress: Progress;
  private readonly printer: OutputPrinter;
  private readonly ended = new AbortController();
  /** Output waits while the user is being asked. */
  private question: Promise<void> | undefined;
  private lastRemark = '';

  constructor(
    private readonly hub: HubClient,
    private readonly run: Run,
    private readonly watching: Watching,
  ) {
    this.tasks = new Map(run.tasks.map((task) => [task.id, task]));
    this.isWide = lastAttempts(run.tasks).length > 1;
    this.progress = new Progress(this.tasks);
    this.printer = new OutputPrinter({
      clean:
        watching.clean ||
        this.isWide ||
        run.kind === 'workflow' ||
        ((run.job !== null || run.kind === 'prompt') && process.stdout.isTTY),
      transcript: run.kind === 'script' ? undefined : 'brief',
      names:
        watching.names ??
        (this.isWide || run.kind === 'workflow' ? run.tasks.map(({ server }) => server) : undefined),
      gapsTo: 'stderr',
      beforeWrite: () => this.progress.clear(),
    });
  }

  async untilEnd(): Promise<Run> {
    const onInterrupt = (): void => {
      this.question ??= this.ask().finally(() => {
        this.question = undefined;
      });
    };
    const onClosedOutput = (): void => this.sayCarriesOn();
    process.on('SIGINT', onInterrupt);
    process.stdout.prependListener('error', onClosedOutput);
    if (this.isWide) this.progress.start();
    try {
      return await this.consume();
    } finally {
      process.off('SIGINT', onInterrupt);
      process.stdout.off('error', onClosedOutput);
      this.ended.abort();
      await this.question;
      this.progress.stop();
      if (this.run.kind === 'prompt' || this.watching.clean) this.printer.endLine();
    }
  }

  private async consume(): Promise<Run> {
    const { hub, run } = this;
    const query = { output: this.watching.withOutput, server: this.watching.server };
    const events =
      run.kind === 'workflow' ? workflowEvents(hub, run.id, query, run.id) : runEvents(hub, run.id, query);
    for await (const { event, data } of events) {
      if (event === 'output') {
        await this.question;
        const bytes = Buffer.from(data.data ?? '', 'base64');
        if (this.isWide && process.stderr.isTTY) this.outputs.add(data.taskId, data.stream, bytes);
        await this.printer.print(data, bytes);
      } else if (event === 'tasks') {
        for (const task of data) {
          this.tasks.set(task.id, task);
          if (isFinal(task.status)) await this.printer.finish(task.id);
          else if (task.reason && (!this.isWide || task.status === 'running'))
            this.remark(`${task.server}: ${task.reason}`);
          if (task.retried) this.remark(`${task.server}: attempt ${task.attempt}: ${task.reason}`);
        }
      } else if (event === 'step') {
        this.remark(`Step ${data.name}: ${data.status}. ${data.reason ?? ''}`);
      } else if (event === 'connection') {
        this.remark(data.isUp ? 'The hub is back.' : 'Lost the hub. The run carries on; reconnecting.');
      } else if (event === 'warning') {
        this.say(data.message);
      } else if (event === 'end') {
        return run.kind === 'workflow'
          ? hub.call<Run>(path`/runs/${run.id}`)
          : { ...data, tasks: [...this.tasks.values()] };
      }
    }
    throw new Error('The run stopped being reported before it ended.');
  }

  private async ask(): Promise<void> {
    const { id } = this.run;
    this.progress.stop();
    const choice = await askAboutInterrupt(id, this.ended.signal);
    if (choice === 'detach') {
      this.sayCarriesOn();
      process.exit(INTERRUPTED);
    }
    if (choice === 'cancel') {
      await (this.watching.cancel?.() ?? this.hub.call(path`/runs/${id}/cancel`, { method: 'POST' })).then(
        () => this.say('Cancelling.'),
        (error) => this.say(`The run was not cancelled. ${errorMessage(error)}`),
      );
    }
    if (this.isWide) this.progress.start();
  }

  private sayCarriesOn(): void {
    const { id } = this.run;
    this.say(
      this.watching.carriesOn ??
        `Run ${id} carries on. Follow it with "drover logs ${id} -f", or stop it with "drover runs cancel ${id}".`,
    );
  }

  /** For a person who is watching. In a pipe, stderr is the command's own, which a prompt's is not. */
  private remark(text: string): void {
    const isWanted = process.stderr.isTTY || (this.run.kind === 'prompt' && this.watching.withOutput);
    if (isWanted && text !== this.lastRemark && !this.question) this.say(text);
    this.lastRemark = text;
  }

  private say(text: string): void {
    this.progress.clear();
    process.stderr.write(`${paint(process.stderr, 'dim', `drover: ${printable(text)}`)}\n`);
  }
}
