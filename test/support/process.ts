import { type ChildProcess, spawn } from 'node:child_process';
import { until } from './until.ts';

export interface Finished {
  code: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
  stdoutBytes: Buffer;
}

export interface ProcessOptions {
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  /** Words to put before the command, such as `nsenter --net=…`. */
  prefix?: string[];
}

/** A child process whose output is collected. Its stdin is a pipe that stays open. */
export class Process {
  readonly child: ChildProcess;
  readonly finished: Promise<Finished>;
  stderr = '';
  isRunning = true;
  private readonly stdoutParts: Buffer[] = [];

  constructor(command: string[], { env, cwd, prefix = [] }: ProcessOptions = {}) {
    const [program = '', ...args] = [...prefix, ...command];
    this.child = spawn(program, args, { env, cwd });
    this.child.stdin?.on('error', () => {});
    this.child.stdout?.on('data', (data: Buffer) => this.stdoutParts.push(data));
    this.child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.stderr += text;
    });
    this.finished = new Promise((resolve, reject) => {
      this.child.on('error', reject).on('close', (code, signal) => {
        this.isRunning = false;
        resolve({
          code,
          signal,
          stdout: this.stdout,
          stderr: this.stderr,
          stdoutBytes: Buffer.concat(this.stdoutParts),
        });
      });
    });
  }

  get pid(): number {
    return this.child.pid as number;
  }

  get stdout(): string {
    return Buffer.concat(this.stdoutParts).toString();
  }

  /** Waits until either stream has matched. Fails at once if the process ends without that. */
  async printed(pattern: RegExp): Promise<RegExpExecArray> {
    const find = (): RegExpExecArray | null => pattern.exec(this.stdout) ?? pattern.exec(this.stderr);
    await until(() => find() || !this.isRunning).catch(() => {});
    const match = find();
    if (!match) throw new Error(`It never printed ${pattern}:\n${this.stdout}\n${this.stderr}`);
    return match;
  }

  kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<Finished> {
    this.child.kill(signal);
    return this.finished;
  }
}
