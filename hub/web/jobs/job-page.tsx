import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function JobPage(): ReactNode {
  return <Page title="Job" />;
}
