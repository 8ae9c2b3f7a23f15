import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runningAgent } from '../../agent/lock.ts';
import { isAlive, pidOf } from '../../agent/processes/identity.ts';
import { type Call, HubClient } from '../../cli/client/hub-client.ts';
import type { WrittenJob } from '../../shared/api/job-definition.ts';
import type { Applied } from '../../shared/api/jobs.ts';
import type { Run, RunRequestInput } from '../../shared/api/runs.ts';
import type { NewJoinToken, Server } from '../../shared/api/servers.ts';
import { isFinal } from '../../shared/statuses.ts';
import { freePort } from './ports.ts';
import { type Finished, Process, type ProcessOptions } from './process.ts';
import { until } from './until.ts';

export const DROVER = fileURLToPath(new URL('../../bin/drover.js', import.meta.url));
export const AGENT_BUNDLE = fileURLToPath(new URL('../../dist/drover-agent.cjs', import.meta.url));

export interface AgentOptions extends ProcessOptions {
  labels?: Record<string, string>;
  /** Another way to the hub, such as a proxy. */
  hubUrl?: string;
  bundle?: string;
  dataDir?: string;
}

/** One real agent process, and its keeper. */
export class Agent {
  process!: Process;

  constructor(
    private readonly fleet: Fleet,
    readonly name: string,
    readonly dataDir: string,
    private readonly options: AgentOptions,
  ) {}

  /** Does not wait for it to connect. */
  launch(bundle = this.options.bundle ?? AGENT_BUNDLE): void {
    this.process = this.fleet.spawn(
      [process.execPath, bundle, 'agent', 'run', '--data', this.dataDir],
      this.options,
    );
  }

  async start(bundle?: string): Promise<void> {
    this.launch(bundle);
    await this.process.printed(/Connected to the hub/);
    await this.fleet.untilStatus(this.name, 'online');
  }

  keeperPids(): number[] {
    return keeperPids(this.dataDir);
  }
}

/** A real hub and its agents in a scratch folder, with a home of their own. */
export class Fleet {
  readonly dir = realpathSync(mkdtempSync(join(tmpdir(), 'drover-')));
  hubDir = join(this.dir, 'hub');
  hub!: Process;
  client!: HubClient;
  token = '';
  port = 0;
  private hubArgs: string[] = [];
  private hubOptions: ProcessOptions = {};
  private readonly processes: Process[] = [];
  /** Folders in which an agent or a keeper may be running. */
  readonly agentDirs = new Set<string>();

  get url(): string {
    return this.client.address.url;
  }

  /** Without arguments, it starts as it did last time, on the same port. */
  async startHub(args = this.hubArgs, options = this.hubOptions): Promise<void> {
    this.port ||= await freePort();
    this.hubArgs = args;
    this.hubOptions = options;
    this.agentDirs.add(join(this.hubDir, 'agent'));
    this.hub = this.spawnCli(['hub', '--listen', `127.0.0.1:${this.port}`, ...args], options);
    await this.hub.printed(/is running at/);
    this.token = readFileSync(join(this.hubDir, 'admin-token'), 'utf8').trim();
    this.client = new HubClient(
      JSON.parse(readFileSync(join(this.hubDir, 'address.json'), 'utf8')),
      this.token,
    );
  }

  /** Nothing of the caller's own environment gets through, so no test can find a hub or an engine that it did not start. */
  spawn(command: string[], options: ProcessOptions = {}): Process {
    const env = {
      PATH: process.env.PATH,
      HOME: this.dir,
      DROVER_DATA: this.hubDir,
      DOCKER_HOST: `unix://${this.dir}/no-docker.sock`,
      DROVER_APPS_DIR: join(this.dir, 'apps'),
      CONTAINER_HOST: `unix://${this.dir}/no-podman.sock`,
      ...options.env,
    };
    const started = new Process(command, { cwd: this.dir, ...options, env });
    this.processes.push(started);
    return started;
  }

  spawnCli(args: string[], options?: ProcessOptions): Process {
    return this.spawn([process.execPath, DROVER, ...args], options);
  }

  cli(args: string[], options?: ProcessOptions): Promise<Finished> {
    return this.spawnCli(args, options).finished;
  }

  api<Answer>(path: string, call?: Call): Promise<Answer> {
    return this.client.call<Answer>(path, call);
  }

  joinToken(body: object = {}): Promise<NewJoinToken> {
    return this.api('/join-tokens', { method: 'POST', body });
  }

  /** Registers an agent without starting it. */
  async register(name: string, options: AgentOptions = {}): Promise<Agent> {
    const dataDir = options.dataDir ?? join(this.dir, 'agents', name);
    const { token } = await this.joinToken();
    const labels = Object.entries(options.labels ?? {}).flatMap(([key, value]) => [
      '--label',
      `${key}=${value}`,
    ]);
    const flags = [
      '--hub',
      options.hubUrl ?? this.url,
      '--token',
      token,
      '--name',
      name,
      '--data',
      dataDir,
      ...labels,
    ];
    const command = [process.execPath, options.bundle ?? AGENT_BUNDLE, 'agent', 'register', ...flags];
    const { code, stderr } = await this.spawn(command, options).finished;
    if (code !== 0) throw new Error(`Could not register ${name}: ${stderr}`);
    this.agentDirs.add(dataDir);
    return new Agent(this, name, dataDir, options);
  }

  async addAgent(name: string, options?: AgentOptions): Promise<Agent> {
    const agent = await this.register(name, options);
    await agent.start();
    return agent;
  }

  server(name: string): Promise<Server> {
    return this.api(`/servers/${name}`);
  }

  async untilStatus(name: string, status: Server['status']): Promise<void> {
    await until(async () => (await this.server(name)).status === status);
  }

  apply(...jobs: WrittenJob[]): Promise<Applied> {
    return this.api('/apply', { method: 'POST', body: { jobs } });
  }

  /** Starts a run, and does not wait for it. */
  submit(body: RunRequestInput): Promise<Run> {
    return this.api('/runs', { method: 'POST', body });
  }

  async run(body: RunRequestInput): Promise<Run> {
    return this.ended(await this.submit(body));
  }

  show({ id }: { id: string }): Promise<Run> {
    return this.api(`/runs/${id}`);
  }

  ended({ id }: { id: string }, deadlineMs?: number): Promise<Run> {
    return until(async () => {
      const run = await this.api<Run>(`/runs/${id}`, { query: { wait: 10 } });
      return isFinal(run.status) && run;
    }, deadlineMs);
  }

  /** The stored bytes of one task: the first, unless a server is named. */
  async outputBytes(run: Run, query: Call['query'] = {}, server = run.tasks[0]?.server): Promise<Buffer> {
    const response = await this.client.open(`/runs/${run.id}/tasks/${server}/output`, { query });
    return Buffer.concat(await response.toArray());
  }

  async output(run: Run, query?: Call['query'], server?: string): Promise<string> {
    return (await this.outputBytes(run, query, server)).toString();
  }

  /** A file in the scratch folder, by which a test and a command wait for each other. */
  signal(name: string): { path: string; awaited: string; send(): void; received(): Promise<string> } {
    const path = join(this.dir, 'signals', name);
    mkdirSync(join(path, '..'), { recursive: true });
    return {
      path,
      // It also ends once the scratch folder has gone, so that a failed test leaves nothing behind.
      awaited: `until [ -e ${path} ] || [ ! -d ${this.dir} ]; do sleep 0.05; done`,
      send: () => writeFileSync(path, '\n'),
      received: () => until(() => readFileSync(path, 'utf8').endsWith('\n') && readFileSync(path, 'utf8')),
    };
  }

  /** Stops all that it started, tasks included, and deletes the folder. */
  async close(): Promise<void> {
    for (const { child } of this.processes) child.kill('SIGKILL');
    for (const dataDir of this.agentDirs) {
      await until(() => {
        const pids = [runningAgent(dataDir) ?? [], keeperPids(dataDir)].flat();
        for (const pid of pids) for (const signal of ['SIGTERM', 'SIGCONT']) process.kill(pid, signal);
        return pids.length === 0;
      });
    }
    rmSync(this.dir, { recursive: true, force: true, maxRetries: 5 });
  }
}

export function keeperPids(dataDir: string): number[] {
  const folder = join(dataDir, 'keepers');
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names
    .flatMap((name) => /^(.+)\.sock$/.exec(name)?.[1] ?? [])
    .filter(isAlive)
    .map(pidOf);
}
