/** Who listens on a port, from /proc, so that neither ss nor netstat is needed. */
import type { StepContext } from '../step.ts';

export interface Port {
  port: number;
  protocol: 'tcp' | 'udp';
}

export interface Listener extends Port {
  /** Nothing if it is another user's, or in another namespace. */
  process?: { pid: number; name: string; cgroup: string } | undefined;
}

/** A TCP socket listens in the state 0A, and a UDP socket in 07. */
const SCRIPT = `
[ -r /proc/net/tcp ] || exit 3
sockets=$(for table in tcp tcp6 udp udp6; do
  [ ! -r /proc/net/$table ] || awk -v protocol="\${table%6}" -v wanted=" $PORTS " '
    { port = protocol "/" substr($2, length($2) - 3) }
    $4 == (protocol == "tcp" ? "0A" : "07") && index(wanted, " " port " ") { print port, $10 }' /proc/net/$table
done)
[ -n "$sockets" ] || exit 0
{ echo "$sockets"; ls -l /proc/[0-9]*/fd 2>/dev/null || true; } | awk '
  /^(tcp|udp)\\// { ports["socket:[" $2 "]"] = $1 }
  /^\\/proc\\// { split($0, parts, "/"); pid = parts[3] + 0 }
  ($NF in ports) && (!($NF in pids) || pid < pids[$NF]) { pids[$NF] = pid }
  END { for (socket in ports) print ports[socket], pids[socket] }' | sort -u |
while read -r port pid; do
  printf '%s\\t%s\\t' "$port" "$pid"
  [ -z "$pid" ] || cat "/proc/$pid/comm" "/proc/$pid/cgroup" 2>/dev/null | tr '\\t\\n' ' \\t'
  echo
done`;

export function portName({ port, protocol }: Port): string {
  return `${port}/${protocol}`;
}

/** On any address. Nothing on a system without /proc. */
export async function listenersOn(ports: Port[], look: StepContext['look']): Promise<Listener[] | undefined> {
  const asInProc = ({ port, protocol }: Port): string =>
    `${protocol}/${port.toString(16).toUpperCase().padStart(4, '0')}`;
  const { exitCode, stdout } = await look(SCRIPT, { PORTS: ports.map(asInProc).join(' ') });
  if (exitCode !== 0) return undefined;
  return stdout.split('\n').flatMap((line) => {
    const [key, pid, name, ...cgroups] = line.split('\t');
    const port = ports.find((candidate) => asInProc(candidate) === key);
    const process = name ? { pid: Number(pid), name, cgroup: cgroups.join('\n') } : undefined;
    return port ? [{ ...port, process }] : [];
  });
}

/** The systemd service that it runs in. */
export function unitOfListener({ process }: Listener): string | undefined {
  return /\/system\.slice\/(?:[^/\n]+\.slice\/)*([^/\n]+\.service)/.exec(process?.cgroup ?? '')?.[1];
}

export function describeListener(listener: Listener): string {
  if (!listener.process) return 'a process that cannot be seen from here';
  const unit = unitOfListener(listener);
  return `${listener.process.name} (pid ${listener.process.pid}${unit ? `, ${unit}` : ''})`;
}
