import { Check } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Overview } from '../../../shared/api/overview.ts';
import { plural } from '../../../shared/units.ts';
import { useSession } from '../client/session.ts';
import { LinkButton } from '../ui/button.tsx';
import { Card } from '../ui/layout.tsx';
import { Empty } from '../ui/states.tsx';
import css from './dashboard.module.css';

/** In place of the charts, until something has run. */
export function FirstSteps({ overview: { servers, hasJobs } }: { overview: Overview }): ReactNode {
  const { me, can } = useSession();
  if (!can('write:runs')) {
    return (
      <Card>
        <Empty title="Nothing has run yet">Runs in your projects appear here, as soon as one starts.</Empty>
      </Card>
    );
  }
  const hasServers = servers.total > 0;
  const adding = me.isAdmin
    ? 'Paste one line on any machine with Node.js 20 or later.'
    : 'A hub admin can add one.';
  return (
    <Card title="Get started" isFlush>
      <ol className={css.steps}>
        <Step
          title="Add a server"
          text={
            hasServers ? `You have ${plural(servers.total, 'server')}. ${me.isAdmin ? adding : ''}` : adding
          }
          isDone={hasServers}
        >
          {me.isAdmin && (
            <LinkButton kind={hasServers ? 'plain' : 'primary'} to="/servers" search={{ add: 'server' }}>
              Add a server
            </LinkButton>
          )}
        </Step>
        <Step title="Run a command" text="On one server or on all of them, with the output as it comes.">
          {hasServers && (
            <LinkButton to="/run" search={{ command: 'uptime', on: 'all' }}>
              Try uptime
            </LinkButton>
          )}
        </Step>
        <Step
          title="Save a job"
          text="A script with parameters, schedules and alerts. Start from a backup or a health check."
          isDone={hasJobs}
        >
          <LinkButton to="/templates">See the templates</LinkButton>
        </Step>
      </ol>
    </Card>
  );
}

interface StepProps {
  title: string;
  text: string;
  isDone?: boolean;
  children: ReactNode;
}

function Step({ title, text, isDone, children }: StepProps): ReactNode {
  return (
    <li>
      <i data-tone={isDone ? 'good' : 'plain'}>{isDone && <Check role="img" aria-label="Done" />}</i>
      <div>
        <h3>{title}</h3>
        <p className="soft">{text}</p>
      </div>
      {children}
    </li>
  );
}
