/** An app's systemd unit, as text. */
import { unitWord } from '../../service.ts';

export interface Service {
  name: string;
  /** The program by its absolute path, and its arguments. */
  argv: string[];
  environmentFile: string;
  user?: string | undefined;
  workingDir?: string | undefined;
  /** It listens on a port below 1024. */
  needsLowPorts?: boolean;
}

export function unitName(app: string): string {
  return `drover-app-${app}.service`;
}

/** For a user that systemd makes, this is a link into /var/lib/private. */
export function stateFolder(app: string): string {
  return `/var/lib/drover-app-${app}`;
}

/** `argv` and `env` are those of `composeCommand`. Stopping keeps the containers, and with them every volume. */
export function renderComposeUnit(
  name: string,
  { argv, env }: { argv: string[]; env: Record<string, string> },
): string {
  // Not `Requires`: after Docker was stopped for an upgrade, nothing would start the app again.
  const engine = env.DOCKER_HOST?.includes('podman') ? 'podman.socket' : 'docker.service';
  return unit(name, ` ${engine}`, [
    'Type=oneshot',
    'RemainAfterExit=yes',
    // Here `$` is an ordinary character.
    ...Object.entries(env).map(
      ([key, value]) => `Environment=${JSON.stringify(`${key}=${value}`).replaceAll('%', '%%')}`,
    ),
    `ExecStart=${commandLine([...argv, 'up', '--detach'])}`,
    `ExecStop=${commandLine([...argv, 'stop'])}`,
    'TimeoutStartSec=10min',
    'TimeoutStopSec=5min',
  ]);
}

export function renderServiceUnit({
  name,
  argv,
  environmentFile,
  user,
  workingDir,
  needsLowPorts,
}: Service): string {
  return unit(name, '', [
    'Type=exec',
    `ExecStart=${commandLine(argv)}`,
    `Environment=HOME=${stateFolder(name)}`,
    `EnvironmentFile=${unitPath(environmentFile)}`,
    user ? `User=${user}` : 'DynamicUser=yes',
    `StateDirectory=drover-app-${name}`,
    'StateDirectoryMode=0750',
    `WorkingDirectory=${unitPath(workingDir ?? stateFolder(name))}`,
    ...(needsLowPorts ? ['AmbientCapabilities=CAP_NET_BIND_SERVICE'] : []),
    'Restart=always',
    'RestartSec=2',
  ]);
}

function unit(name: string, after: string, service: string[]): string {
  return `# Drover writes this file. For changes that last, use: systemctl edit ${unitName(name)}
[Unit]
Description=Drover app ${name}
Wants=network-online.target${after}
After=network-online.target${after}
StartLimitIntervalSec=0

[Service]
${service.join('\n')}

[Install]
WantedBy=multi-user.target
`;
}

function commandLine(argv: string[]): string {
  // systemd reads a sign before the program as an order, such as to run it as root.
  if (!argv[0]?.startsWith('/')) throw new Error(`${JSON.stringify(argv[0])} is not an absolute path`);
  return argv.map(unitWord).join(' ');
}

/** A setting that takes a path knows no quotes. */
function unitPath(path: string): string {
  if (!/^\/\P{Cc}*$/u.test(path) || /[\\\s]$/.test(path))
    throw new Error(`${JSON.stringify(path)} cannot be a path in a systemd unit`);
  return path.replaceAll('%', '%%');
}
