import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function SearchPage(): ReactNode {
  return <Page title="Search" />;
}
