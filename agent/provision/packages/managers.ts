import type { PackageManagerName } from '../../../shared/catalog/template.ts';
import APK from './managers/apk.sh';
import APT from './managers/apt.sh';
import BREW from './managers/brew.sh';
import PACMAN from './managers/pacman.sh';
import RPM from './managers/rpm.sh';
import SNAP from './managers/snap.sh';

export interface Manager {
  /** Its part of tools.sh. */
  functions: string;
  /** Succeeds if this server's packages are in its care. */
  isInUse: string;
  /** A package's name follows. */
  install: string;
  needsRoot: boolean;
}

/** One distribution can have another's manager, with an empty database. */
function keeps(program: string): string {
  return `command -v ${program} && [ -n "$(list_all | head -n 1)" ]`;
}

function forRpm(program: 'dnf' | 'yum'): Manager {
  return {
    functions: `manager=${program}\n${RPM}`,
    isInUse: keeps(program),
    install: `${program} --assumeyes --setopt=install_weak_deps=0 install`,
    needsRoot: true,
  };
}

const APT_OPTIONS = [
  'APT::Cmd::Pattern-Only=true',
  'APT::Get::AutomaticRemove=false',
  'Dpkg::Use-Pty=0',
  'Dpkg::Options::=--force-confdef',
  'Dpkg::Options::=--force-confold',
].map((option) => `-o ${option}`);

export const MANAGERS: Record<PackageManagerName, Manager> = {
  apt: {
    functions: APT,
    isInUse: keeps('apt-get'),
    install: `apt-get --quiet --yes --no-remove --no-upgrade --no-install-recommends ${APT_OPTIONS.join(' ')} install`,
    needsRoot: true,
  },
  dnf: forRpm('dnf'),
  yum: forRpm('yum'),
  apk: { functions: APK, isInUse: keeps('apk'), install: 'apk add', needsRoot: true },
  pacman: {
    functions: PACMAN,
    isInUse: keeps('pacman'),
    install: 'pacman --sync --needed --noconfirm --noprogressbar',
    needsRoot: true,
  },
  brew: {
    functions: BREW,
    // It refuses to work for root.
    isInUse: 'command -v brew && [ "$(id -u)" != 0 ]',
    install: 'brew install --formula',
    needsRoot: false,
  },
  snap: { functions: SNAP, isInUse: 'command -v snap', install: 'snap install', needsRoot: true },
};
