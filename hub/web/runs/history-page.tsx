import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function HistoryPage(): ReactNode {
  return <Page title="History" />;
}
