import type { ReactNode } from 'react';
import type { Server } from '../../../shared/api/servers.ts';
import { Dot } from '../ui/badges.tsx';

export function ServerStatus({ of }: { of: Pick<Server, 'status'> & { draining?: boolean } }): ReactNode {
  if (of.status === 'offline') return <Dot tone="bad">offline{of.draining && ', draining'}</Dot>;
  return of.draining ? <Dot tone="warn">draining</Dot> : <Dot tone="good">online</Dot>;
}
