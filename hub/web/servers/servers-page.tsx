import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function ServersPage(): ReactNode {
  return <Page title="Servers" />;
}
