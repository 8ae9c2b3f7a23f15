import type { ComponentProps, ReactNode } from 'react';
import { SectionedPage } from '../shell/sectioned-page.tsx';
import type { Page } from '../ui/layout.tsx';
import { APP_SECTIONS } from './sections.ts';

/** A Page with the tabs that lead to the other lists under Apps. */
export function AppsPage(props: ComponentProps<typeof Page>): ReactNode {
  return <SectionedPage label="Apps" sections={APP_SECTIONS} {...props} />;
}
