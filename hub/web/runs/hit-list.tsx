import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { SearchHit } from '../../../shared/api/search.ts';
import { useSession } from '../client/session.ts';
import { Card } from '../ui/layout.tsx';
import { Ago } from '../ui/time.tsx';
import css from './search.module.css';

interface ListProps {
  hits: SearchHit[];
  text: string;
  ignoreCase: boolean;
}

export function HitList({ hits, text, ignoreCase }: ListProps): ReactNode {
  const { project, projects } = useSession();
  const match = new RegExp(`(${text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')})`, ignoreCase ? 'iu' : 'u');
  const firsts = hits.filter(({ runId }, index) => runId !== hits[index - 1]?.runId);
  return (
    <Card isFlush>
      {firsts.map((first) => (
        <div key={first.runId} className={css.run}>
          <h2>
            <Link to="/runs/$id" params={{ id: first.runId }}>
              {first.title}
            </Link>
            <span>
              {!project && projects.length > 1 && `${first.project} · `}
              <Ago at={first.runCreatedAt} />
            </span>
          </h2>
          {hits
            .filter(({ runId }) => runId === first.runId)
            .map((hit) => (
              <Link
                key={`${hit.taskId} ${hit.line}`}
                className={css.hit}
                to="/runs/$id"
                params={{ id: hit.runId }}
                search={{ task: hit.taskId, line: String(hit.taskLine) }}
              >
                <code className="soft">
                  {hit.server}:{hit.taskLine}
                  {hit.attempt > 1 && ` (attempt ${hit.attempt})`}
                </code>{' '}
                <code>
                  {marked(hit.text, match)}
                  {hit.truncated && <span className="soft"> [part of a longer line]</span>}
                </code>
              </Link>
            ))}
        </div>
      ))}
    </Card>
  );
}

function marked(line: string, match: RegExp): ReactNode {
  return line.split(match).map((part, index) => (index % 2 ? <mark key={index}>{part}</mark> : part));
}
