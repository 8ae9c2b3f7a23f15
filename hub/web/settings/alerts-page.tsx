import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function AlertsPage(): ReactNode {
  return <Page title="Alerts" />;
}
