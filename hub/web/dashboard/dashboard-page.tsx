import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function DashboardPage(): ReactNode {
  return <Page title="Dashboard" />;
}
