import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function TemplatesPage(): ReactNode {
  return <Page title="Templates" />;
}
