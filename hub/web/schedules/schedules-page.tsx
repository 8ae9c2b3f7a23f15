import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function SchedulesPage(): ReactNode {
  return <Page title="Schedules" />;
}
