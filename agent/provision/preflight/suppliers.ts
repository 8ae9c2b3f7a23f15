/** Which packages supply what, on the distribution at hand. */
import type { PackageManagerName } from '../../../shared/catalog/template.ts';
import { Packages } from '../packages/packages.ts';
import type { StepContext } from '../step.ts';

const SYSTEM_MANAGERS = ['apt', 'dnf', 'yum', 'apk', 'pacman', 'brew'] as const;

/** Each is in a package of its own name, wherever it is. */
const NAMESAKES = new Set([
  ...['bash', 'bzip2', 'certbot', 'curl', 'git', 'gzip', 'jq', 'make', 'nginx', 'openssl', 'podman', 'rsync'],
  ...['socat', 'sudo', 'tar', 'ufw', 'unzip', 'wget', 'xz', 'zip', 'zstd', 'python3', 'npm', 'gcc'],
]);

const RPM_NAMES = { ss: 'iproute', gpg: 'gnupg2', ps: 'procps-ng' };
const USUAL_NAMES: Record<string, string> = {
  ...{ flock: 'util-linux', setsid: 'util-linux', ss: 'iproute2', ps: 'procps' },
  ...{ sha256sum: 'coreutils', timeout: 'coreutils', gpg: 'gnupg', node: 'nodejs' },
};
const OTHER_NAMES: Partial<Record<PackageManagerName, Record<string, string>>> = {
  apt: { xz: 'xz-utils' },
  dnf: RPM_NAMES,
  yum: RPM_NAMES,
  apk: { flock: 'flock' },
  pacman: { python3: 'python', ps: 'procps-ng' },
  brew: { node: 'node', npm: 'node' },
};

/** On these, certbot and ufw come from EPEL, which is itself a package. */
const WITH_EPEL = ['almalinux', 'centos', 'rocky'];

const SURVEY = `(. /etc/os-release; echo "$ID $VERSION_ID $ID_LIKE") 2>/dev/null || echo
{ dpkg-query --show --showformat='\${db:Status-Status}' docker-ce-cli | grep -qx installed || rpm --query docker-ce-cli; } >/dev/null 2>&1`;

export interface Distribution {
  manager: PackageManagerName | undefined;
  /** As in os-release. */
  id: string;
  version: number;
  like: string[];
  /** Docker came from its makers' repository, whose packages clash with the distribution's. */
  hasDockerCe: boolean;
}

export function systemPackages(context: StepContext): Promise<Packages | undefined> {
  return Packages.find(context, SYSTEM_MANAGERS);
}

export async function distributionOf(context: StepContext): Promise<Distribution> {
  const { stdout, exitCode } = await context.look(SURVEY);
  const [id = '', version = '', ...like] = stdout.trimEnd().split(' ');
  const manager = (await systemPackages(context))?.manager;
  // Debian's testing has no number.
  return { manager, id, version: Number.parseFloat(version) || Infinity, like, hasDockerCe: exitCode === 0 };
}

/** In the order in which they are installed. There are none for a command that is not known here. */
export function suppliersOf(command: string, distribution: Distribution): string[] {
  const { manager, id } = distribution;
  if (!manager) return [];
  if (command === 'docker') return dockerPackages(distribution);
  const names = new Map(Object.entries({ ...USUAL_NAMES, ...OTHER_NAMES[manager] }));
  const name = names.get(command) ?? (NAMESAKES.has(command) ? command : undefined);
  if (!name) return [];
  return ['certbot', 'ufw'].includes(name) && WITH_EPEL.includes(id) ? ['epel-release', name] : [name];
}

export function dockerPackages({ manager, id, version, hasDockerCe }: Distribution): string[] {
  if (hasDockerCe) return ['docker-ce'];
  if (manager === 'apt') {
    // It only recommends these, and starts no container without them.
    const beside = [
      'ca-certificates',
      'apparmor',
      ...(id === 'debian' && version >= 13 ? ['docker-cli'] : []),
    ];
    return [...beside, 'docker.io'];
  }
  if (id === 'fedora') return ['moby-engine'];
  return manager === 'apk' || manager === 'pacman' || id === 'amzn' ? ['docker'] : [];
}

export function composePackages({ manager, id, like, hasDockerCe }: Distribution): string[] {
  if (hasDockerCe) return ['docker-compose-plugin'];
  if (manager === 'apt') return [id, ...like].includes('ubuntu') ? ['docker-compose-v2'] : ['docker-compose'];
  if (manager === 'apk') return ['docker-cli-compose'];
  return manager === 'pacman' || manager === 'brew' || id === 'fedora' ? ['docker-compose'] : [];
}
