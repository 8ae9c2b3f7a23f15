import { Link, Outlet, useMatches } from '@tanstack/react-router';
import { Lock } from 'lucide-react';
import type { ReactNode } from 'react';
import { Card, Page } from '../ui/layout.tsx';
import { Empty } from '../ui/states.tsx';
import css from './frame.module.css';
import { SECTIONS, useSections } from './sections.ts';

/** The list of sections, beside the one that is open. */
export function Frame(): ReactNode {
  const sections = useSections();
  const path = useMatches({ select: (matches): string => matches.at(-1)?.fullPath ?? '' });
  const wanted = SECTIONS.findLast(({ to }) => path.startsWith(to));
  return (
    <div className={css.frame}>
      <nav className={css.sections} aria-label="Settings">
        {sections.map(({ to, label }) => (
          <Link key={to} to={to} activeOptions={{ exact: to === '/settings', includeSearch: false }}>
            {label}
          </Link>
        ))}
      </nav>
      <div>
        {wanted && !sections.includes(wanted) ? (
          <Page title={wanted.label}>
            <Card>
              <Empty icon={Lock} title={`This is for ${wanted.who}`}>
                Ask an admin to do it, or to give you the right.
              </Empty>
            </Card>
          </Page>
        ) : (
          <Outlet />
        )}
      </div>
    </div>
  );
}
