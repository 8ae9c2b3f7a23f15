import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function ComposePage(): ReactNode {
  return <Page title="Compose" />;
}
