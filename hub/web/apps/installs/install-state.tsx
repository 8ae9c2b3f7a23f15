import type { ReactNode } from 'react';
import type { Install, InstallAction } from '../../../../shared/api/installs.ts';
import { Badge, type Tone } from '../../ui/badges.tsx';

const TONES: Record<Install['state'], Tone> = {
  working: 'busy',
  installed: 'good',
  failed: 'bad',
  removed: 'plain',
};

const DOING: Record<InstallAction['kind'], string> = {
  install: 'installing',
  reconfigure: 'reconfiguring',
  upgrade: 'upgrading',
  rollback: 'rolling back',
  uninstall: 'uninstalling',
};

export function InstallState({ of: { state, last } }: { of: Install }): ReactNode {
  return <Badge tone={TONES[state]}>{state === 'working' ? DOING[last.kind] : state}</Badge>;
}
