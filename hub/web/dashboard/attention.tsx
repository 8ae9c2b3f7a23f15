import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { Overview } from '../../../shared/api/overview.ts';
import { useListedJobLabel } from '../jobs/job-label.tsx';
import { Card } from '../ui/layout.tsx';
import { Notice } from '../ui/states.tsx';
import css from './dashboard.module.css';
import { troublesOf } from './troubles.tsx';

const SHOWN = 3;

export function NeedsAttention({ overview }: { overview: Overview }): ReactNode {
  const troubles = troublesOf(overview.attention, useListedJobLabel()).filter(({ count }) => count > 0);
  if (troubles.length === 0) {
    if (overview.servers.total === 0 || !overview.runs.hasAny) return null;
    return (
      <Notice tone="good">
        <span className="strong">All is well.</span> Every server is online, and nothing needs attention.
      </Notice>
    );
  }
  return (
    <Card title="Needs attention" isFlush>
      <ul className={css.troubles}>
        {troubles.map(({ icon: Icon, tone, count, title, link, items }) => (
          <li key={title} data-tone={tone}>
            <Icon />
            <Link {...link} className="strong">
              {title}
            </Link>
            <div>
              {items.slice(0, SHOWN).map(({ name, note, link }) => (
                <Link key={JSON.stringify([name, link])} {...link}>
                  {name} <span className="soft">{note}</span>
                </Link>
              ))}
              {count > SHOWN && <span className="soft">and {count - SHOWN} more</span>}
            </div>
          </li>
        ))}
      </ul>
    </Card>
  );
}
