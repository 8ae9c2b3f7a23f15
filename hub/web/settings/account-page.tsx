import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function AccountPage(): ReactNode {
  return <Page title="Account" />;
}
