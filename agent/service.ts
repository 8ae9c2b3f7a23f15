import { spawn, spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { removeQuietly, replaceDurably } from './files.ts';

export const SERVICE_NAME = 'drover-agent';
export const UNIT_PATH = `/etc/systemd/system/${SERVICE_NAME}.service`;

export function hasSystemd(): boolean {
  return existsSync('/run/systemd/system');
}

export function installedBundle(dataDir: string): string {
  return join(dataDir, 'drover-agent.cjs');
}

/** The service runs from a copy, so that it outlives the download or the checkout that it came from. */
export function copyBundle(bundle: string, dataDir: string): void {
  replaceDurably(installedBundle(dataDir), readFileSync(bundle), 0o700);
}

export function unitFile(node: string, dataDir: string): string {
  const command = [node, installedBundle(dataDir), 'agent', 'run', '--data', dataDir];
  return `[Unit]
Description=Drover agent
Wants=network-online.target
After=network-online.target
StartLimitIntervalSec=0

[Service]
ExecStart=${command.map(unitWord).join(' ')}
Restart=always
RestartSec=2
# Stop only the agent. The keeper and its tasks carry on through a restart or an upgrade.
KillMode=process
# The keeper makes a cgroup for each task.
Delegate=yes
# A task that runs out of memory must not stop the service, nor be held to the limits of one daemon.
OOMPolicy=continue
TasksMax=infinity

[Install]
WantedBy=multi-user.target
`;
}

export function installService(dataDir: string): void {
  replaceDurably(UNIT_PATH, unitFile(process.execPath, dataDir), 0o644);
  systemctl('daemon-reload');
  systemctl('enable', SERVICE_NAME);
  systemctl('restart', SERVICE_NAME);
}

/** 0 if the service is not running. */
export function servicePid(): number {
  return Number(systemctl('show', '--property=MainPID', '--value', SERVICE_NAME));
}

export function uninstallService(): void {
  systemctl('disable', '--now', SERVICE_NAME);
  removeQuietly(UNIT_PATH);
  systemctl('daemon-reload');
}

/** For a server without systemd. Returns the path of the agent's log. */
export function startInBackground(dataDir: string): string {
  const logPath = join(dataDir, 'agent.log');
  const log = openSync(logPath, 'a', 0o600);
  const args = [installedBundle(dataDir), 'agent', 'run', '--data', dataDir];
  // Neither the join token nor the marker of a task that installs us may be inherited.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('DROVER_')));
  spawn(process.execPath, args, { detached: true, env, stdio: ['ignore', log, log] }).unref();
  closeSync(log);
  return logPath;
}

/** systemd expands `%` and `$` even between quotes. */
export function unitWord(text: string): string {
  return JSON.stringify(text).replace(/[%$]/g, '$&$&');
}

function systemctl(...args: string[]): string {
  const { status, stdout, stderr, error } = spawnSync('systemctl', args, {
    encoding: 'utf8',
    timeout: 60_000,
  });
  if (status !== 0) throw new Error(`systemctl ${args.join(' ')} failed: ${error?.message ?? stderr.trim()}`);
  return stdout;
}
