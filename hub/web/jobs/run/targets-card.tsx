import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { plural } from '../../../../shared/units.ts';
import { Card } from '../../ui/layout.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import css from '../jobs.module.css';
import type { Reach } from './reach.ts';
import { ServerNames } from './server-names.tsx';

export function TargetsCard({ reach }: { reach: UseQueryResult<Reach> }): ReactNode {
  return (
    <Card title="Where it will run">
      <Loaded query={reach}>
        {(scripts) => (
          <>
            {scripts.slice(0, 100).map((script) => (
              <Target key={script.path.join('/')} {...script} />
            ))}
            {scripts.length > 100 && <p className="soft">And {plural(scripts.length - 100, 'more step')}.</p>}
            {scripts.some(({ servers }) => servers.some(({ adminsOnly }) => adminsOnly)) && (
              <p className={css.note}>
                A server for admins only is passed over, unless a hub admin saved the job and starts it. A dry
                run gives the exact list.
              </p>
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}

function Target({ path, on, one, servers }: Reach[number]): ReactNode {
  const step = path.length > 0 ? `${path.join(' / ')}: ` : '';
  if (servers.length === 0)
    return (
      <Notice tone="warn">
        {step}
        {on ? `No server matches ${on}.` : 'The project has no server.'}
      </Notice>
    );
  if (!on && !one && servers.length > 1)
    return (
      <Notice tone="warn">
        {step}It names no servers, and the project has {servers.length}.
      </Notice>
    );
  return (
    <div className={css.target}>
      <p>
        <span className="strong">
          {step}
          {one && servers.length > 1 && 'The least loaded of '}
          {plural(servers.length, 'server')}
        </span>{' '}
        {on && <code className="soft">{on}</code>}
      </p>
      <ServerNames servers={servers} />
    </div>
  );
}
