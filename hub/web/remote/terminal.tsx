import type { ReactNode } from 'react';
import type { Server } from '../../../shared/api/servers.ts';

export function Terminal({ server }: { server: Server }): ReactNode {
  return server.name;
}
