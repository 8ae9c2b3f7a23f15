import { Link, useSearch } from '@tanstack/react-router';
import { Lock } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, read, segment } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { useSession } from '../client/session.ts';
import { LinkButton } from '../ui/button.tsx';
import { Card, Page } from '../ui/layout.tsx';
import { Empty, Loaded, Notice } from '../ui/states.tsx';
import { ComposeForm } from './compose-form.tsx';
import { BLANK, draftOf, isCommand } from './draft.ts';

/** The address only ever fills the form in. */
export function ComposePage(): ReactNode {
  const { command = '', on = '', from } = useSearch({ from: '/run' });
  const { can } = useSession();
  return (
    <Page title="Run">
      {!can('write:runs') ? (
        <NotAllowed />
      ) : from ? (
        <Copy key={from} id={from} />
      ) : (
        <ComposeForm key={JSON.stringify([command, on])} first={{ ...BLANK, command, on }} />
      )}
    </Page>
  );
}

function Copy({ id }: { id: string }): ReactNode {
  const query = useAnswer(
    ['run to copy', id],
    () => read(api.runs[':id'].$get({ param: { id: segment(id) }, query: {} })),
    { on: 'never' },
  );
  return (
    <Loaded query={query}>
      {(run) =>
        isCommand(run) ? (
          <ComposeForm first={draftOf(run)} firstProject={run.project} />
        ) : (
          <Notice>
            <p>
              <Link to="/runs/$id" params={{ id }}>
                That run
              </Link>{' '}
              is of a saved job. Change the job instead.
            </p>
          </Notice>
        )
      }
    </Loaded>
  );
}

function NotAllowed(): ReactNode {
  const isOperator = useSession().can('run:jobs');
  return (
    <Card>
      <Empty
        icon={Lock}
        title={isOperator ? 'You can run saved jobs' : 'You can watch runs, but not start them'}
        action={
          <LinkButton kind="primary" to={isOperator ? '/jobs' : '/runs'}>
            {isOperator ? 'Choose a job' : 'See the history'}
          </LinkButton>
        }
      >
        Running any command takes the role maintainer. An admin of the project can give it to you.
      </Empty>
    </Card>
  );
}
