import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function RunPage(): ReactNode {
  return <Page title="Run" />;
}
