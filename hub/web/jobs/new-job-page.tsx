import type { ReactNode } from 'react';
import { Page } from '../ui/layout.tsx';

export function NewJobPage(): ReactNode {
  return <Page title="NewJob" />;
}
