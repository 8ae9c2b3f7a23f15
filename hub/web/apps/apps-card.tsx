import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import widget from '../ai/widget/widget.module.css';
import { api, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { useSession } from '../client/session.ts';
import dashboard from '../dashboard/dashboard.module.css';
import { StatusBadge } from '../ui/badges.tsx';
import { LinkButton } from '../ui/button.tsx';
import { Card } from '../ui/layout.tsx';
import { Loaded } from '../ui/states.tsx';
import { Ago } from '../ui/time.tsx';
import css from './apps.module.css';
import { ProgressLink } from './progress-link.tsx';
import { KIND_LABELS } from './words.ts';

const SHOWN = 3;

/** The dashboard's card. */
export function AppsCard(): ReactNode {
  const { project } = useSession();
  const query = useAnswer(
    ['install-summary', project],
    () => read(api['install-summary'].$get({ query: { project } })),
    { on: ['runs'] },
  );
  const all = (
    <LinkButton kind="quiet" to="/installs/history" aria-label="All changes to apps">
      All
    </LinkButton>
  );
  return (
    <Card title="Apps" actions={all} isFlush>
      <Loaded query={query}>
        {(summary) => (
          <>
            <div className={css.figures}>
              <Link to="/catalog">
                <b>{summary.templates}</b> templates
              </Link>
              {(['installed', 'working', 'failed'] as const).map((state) => (
                <Link key={state} to="/installs" search={{ state }}>
                  <b data-tone={state === 'failed' && summary.failed > 0 ? 'bad' : undefined}>
                    {summary[state]}
                  </b>{' '}
                  {state}
                </Link>
              ))}
            </div>
            {summary.recent.length > 0 && (
              <ul className={dashboard.list} aria-label="Latest changes to apps">
                {summary.recent.slice(0, SHOWN).map((action) => (
                  <li key={action.id}>
                    <div className={widget.run}>
                      <StatusBadge isBare status={action.status} />
                      <ProgressLink of={action} className="clip">
                        {KIND_LABELS[action.kind]} {action.name} on {action.server}
                      </ProgressLink>
                    </div>
                    <Ago at={action.createdAt} />
                  </li>
                ))}
              </ul>
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}
