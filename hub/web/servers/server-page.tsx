import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function ServerPage(): ReactNode {
  return <Page title="Server" />;
}
