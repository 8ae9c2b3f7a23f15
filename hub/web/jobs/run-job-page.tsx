import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function RunJobPage(): ReactNode {
  return <Page title="RunJob" />;
}
