import type { UseInfiniteQueryResult } from '@tanstack/react-query';
import { CircleAlert, CircleCheck, Info, type LucideIcon, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { HubError } from '../client/api.ts';
import type { Tone } from './badges.tsx';
import { Button } from './button.tsx';
import css from './states.module.css';

const ICONS = { plain: Info, busy: Info, good: CircleCheck, warn: TriangleAlert, bad: CircleAlert };

export function Notice({
  tone = 'plain',
  action,
  children,
}: {
  tone?: Tone;
  action?: ReactNode;
  children: ReactNode;
}): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div className={css.notice} data-tone={tone}>
      <Icon />
      <div role={tone === 'bad' ? 'alert' : 'status'}>{children}</div>
      {action}
    </div>
  );
}

interface EmptyProps {
  title: string;
  icon?: LucideIcon;
  action?: ReactNode;
  /** What to do about it. */
  children?: ReactNode;
}

export function Empty({ title, icon: Icon, action, children }: EmptyProps): ReactNode {
  return (
    <div className={css.empty}>
      {Icon && <Icon />}
      <p className="strong">{title}</p>
      {children && <p className="soft">{children}</p>}
      {action && <div>{action}</div>}
    </div>
  );
}

export function Loading(): ReactNode {
  return (
    <div className={css.loading} aria-busy>
      <span className="unseen">Loading</span>
      <i />
      <i />
      <i />
    </div>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: Error | null; refetch(): unknown };
  children(data: Data): ReactNode;
}

/** An answer, the wait for it, or why there is none. While the hub is away or overloaded, the last one stays. */
export function Loaded<Data>({ query: { data, error, refetch }, children }: LoadedProps<Data>): ReactNode {
  const isRefused = error instanceof HubError && [400, 403, 404].includes(error.status);
  if (data !== undefined && !isRefused) return children(data);
  if (!error) return <Loading />;
  return (
    <div className={css.failure}>
      <Notice tone="bad" action={!isRefused && <Button onClick={() => refetch()}>Try again</Button>}>
        {error.message}
      </Notice>
    </div>
  );
}

/** Goes under a list from usePages. */
export function More({ of }: { of: UseInfiniteQueryResult<unknown> }): ReactNode {
  if (!of.hasNextPage) return null;
  return (
    <div className={css.more}>
      <Button disabled={of.isFetchingNextPage} onClick={() => of.fetchNextPage()}>
        {of.isFetchNextPageError ? 'That failed. Try again' : 'Show more'}
      </Button>
    </div>
  );
}
