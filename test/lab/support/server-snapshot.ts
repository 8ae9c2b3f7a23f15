import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { lstatSync, readdirSync, readFileSync, readlinkSync, type Stats } from 'node:fs';
import { KB } from '../../../shared/units.ts';
import type { ServerEngine } from './server-engine.ts';
import type { WholeServer } from './whole-server.ts';

const FOLDERS = ['/etc', '/opt', '/usr/local', '/var/www', '/srv', '/root', '/var/lib'];

/** Caches, what `packages` says better, and the agent's own records. */
const RESTLESS =
  /^\/(var\/lib\/(apt|dpkg|systemd|drover-agent)$|var\/lib\/nginx\/|root\/\.cache$|etc\/ld\.so\.cache$)/;

export interface Snapshot {
  /** By path: the mode and the owner, then the text, a hash, or where a link leads. */
  files: Record<string, string>;
  /** Whether each unit is enabled, and which services and timers are active or have failed. */
  units: string[];
  /** What ufw says, and its rules in the kernel. */
  firewall: string[];
  packages: string[];
  containers: string[];
  networks: string[];
  volumes: string[];
}

const SCRIPTS = {
  units: `systemctl list-unit-files --no-legend --type=service,timer,socket,path | awk '{ print $1, $2 }'
    systemctl list-units --no-legend --plain --type=service,timer --state=active,failed |
      awk '$1 !~ /^(systemd-|user|dbus)/ { print $1, $3 }'`,
  firewall: `if command -v ufw >/dev/null; then ufw status verbose; fi
    if command -v iptables >/dev/null; then iptables -S | sed -n '/^-P INPUT/p; /^-A ufw-user/p'; fi`,
  packages: `dpkg-query --show --showformat='\${Package} \${Version} \${db:Status-Status}\\n' | grep -v not-installed`,
};

export async function takeSnapshot(
  server: WholeServer,
  engine?: ServerEngine,
  ignore?: RegExp,
): Promise<Snapshot> {
  const lines = (text = ''): string[] => text.split('\n').filter(Boolean);
  const docker = async (format: string, ...command: string[]): Promise<string[]> =>
    lines(await engine?.cli(...command, '--format', format)).sort();
  const [units, firewall, packages, containers, networks, volumes] = await Promise.all([
    server.sh(SCRIPTS.units).then(lines),
    server.sh(SCRIPTS.firewall).then(lines),
    server.sh(SCRIPTS.packages).then(lines),
    docker('{{.Names}} {{.Image}} {{.State}} {{.Ports}}', 'ps', '--all'),
    docker('{{.Name}}', 'network', 'ls'),
    docker('{{.Name}}', 'volume', 'ls'),
  ]);

  const files: Snapshot['files'] = {};
  const add = (path: string): void => {
    if (RESTLESS.test(path) || ignore?.test(path)) return;
    const stats = lstatSync(server.root + path, { throwIfNoEntry: false });
    if (!stats) return;
    files[path] =
      `${(stats.mode & 0o7777).toString(8)} ${stats.uid}:${stats.gid} ${contentOf(server.root + path, stats)}`;
    if (stats.isDirectory()) for (const name of readdirSync(server.root + path)) add(`${path}/${name}`);
  };
  FOLDERS.forEach(add);
  return { files, units, firewall, packages, containers, networks, volumes };
}

/** A line for each thing that came (+), went (-) or changed (~), such as `+ files /etc/motd`. */
export function differences(before: Snapshot, after: Snapshot): string[] {
  const entries = ({ files, ...lists }: Snapshot): Map<string, string> =>
    new Map([
      ...Object.entries(files).map(([path, content]) => [`files ${path}`, content] as const),
      ...Object.entries(lists).flatMap(([kind, lines]) =>
        lines.map((line) => [`${kind} ${line}`, ''] as const),
      ),
    ]);
  const [was, is] = [entries(before), entries(after)];
  return [...new Set([...was.keys(), ...is.keys()])]
    .filter((key) => was.get(key) !== is.get(key))
    .sort()
    .map((key) => `${!was.has(key) ? '+' : is.has(key) ? '~' : '-'} ${key}`);
}

function contentOf(path: string, stats: Stats): string {
  if (stats.isSymbolicLink()) return `-> ${readlinkSync(path)}`;
  if (!stats.isFile()) return stats.isDirectory() ? 'folder' : 'special';
  const bytes = readFileSync(path);
  return bytes.length <= 16 * KB && isUtf8(bytes)
    ? bytes.toString()
    : createHash('sha256').update(bytes).digest('hex');
}
