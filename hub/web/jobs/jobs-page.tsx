import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function JobsPage(): ReactNode {
  return <Page title="Jobs" />;
}
