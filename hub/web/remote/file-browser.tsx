import type { ReactNode } from 'react';
import type { Server } from '../../../shared/api/servers.ts';

interface FileBrowserProps {
  server: Server;
  /** From the address. */
  path: string | undefined;
}

export function FileBrowser({ server }: FileBrowserProps): ReactNode {
  return server.name;
}
