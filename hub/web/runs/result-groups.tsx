import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useEffect } from 'react';
import type { ResultGroup, RunResults } from '../../../shared/api/run-reports.ts';
import type { Run } from '../../../shared/api/runs.ts';
import { isFinal } from '../../../shared/statuses.ts';
import { plural } from '../../../shared/units.ts';
import { api, read, segment } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { StatusBadge } from '../ui/badges.tsx';
import { Card } from '../ui/layout.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { listNames } from './list-names.ts';
import css from './run.module.css';
import { useRunAddress } from './run-address.ts';

const SHOWN = 100;

export function useResults({ id, status, counts }: Run): UseQueryResult<RunResults> {
  const hasEnded = isFinal(status);
  // After its end, only a late result changes a run, and that shows in the counts.
  const results = useAnswer(
    ['results', id, hasEnded && counts],
    (signal) => read(api.runs[':id'].results.$get({ param: { id: segment(id) } }, { init: { signal } })),
    { on: hasEnded ? [] : ['runs'], keepsLast: true },
  );
  const { data, isFetching, isError, refetch } = results;
  useEffect(() => {
    if (data?.pending && !isFetching && !isError) void refetch();
  }, [data, isFetching, isError, refetch]);
  return results;
}

/** Choosing a group narrows the servers to it, and shows the output of its first. */
export function ResultGroups({ results }: { results: UseQueryResult<RunResults> }): ReactNode {
  const [{ like }, change] = useRunAddress();
  const pending = results.data?.pending ?? 0;
  const choose = ({ servers: [server] }: ResultGroup): void =>
    change({ like: server, server, task: undefined, line: undefined, status: undefined, name: undefined });
  return (
    <Card
      title="Results"
      isFlush
      actions={pending > 0 && <span className="soft">Comparing {pending} more</span>}
    >
      <Loaded query={results}>
        {({ groups }) =>
          groups.length === 0 ? (
            <Empty title="No server has finished yet">Those with the same result will be grouped here.</Empty>
          ) : (
            <ul className={css.groups}>
              {groups.slice(0, SHOWN).map((group) => {
                const isChosen = like !== undefined && group.servers.includes(like);
                return (
                  <li key={group.servers[0]}>
                    <button
                      type="button"
                      aria-pressed={isChosen}
                      onClick={() => (isChosen ? change({ like: undefined }) : choose(group))}
                    >
                      <Group group={group} />
                    </button>
                  </li>
                );
              })}
              {groups.length > SHOWN && (
                <li className={css.note}>And {groups.length - SHOWN} more groups.</li>
              )}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}

function Group({ group }: { group: ResultGroup }): ReactNode {
  const { status, exitCode, signal, reason, servers, sameOutput, lastLines } = group;
  const ending = status === 'failed' && (signal ?? (exitCode !== null && `exit ${exitCode}`));
  const notes = [
    !ending && reason,
    !sameOutput && 'Their outputs differ, or were not compared.',
    lastLines === '' && (exitCode !== null || signal) && 'No output.',
  ].filter(Boolean);
  return (
    <>
      <span className={css.groupHeading}>
        <StatusBadge status={status} /> <span className="strong">{plural(servers.length, 'server')}</span>{' '}
        {ending && <code>{ending}</code>} <span className="clip soft">{listNames(servers, 3)}</span>
      </span>{' '}
      {notes.length > 0 && <small className="soft">{notes.join(' ')}</small>}
      {lastLines && <code className={css.lines}>{lastLines}</code>}
    </>
  );
}
