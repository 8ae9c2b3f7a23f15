import type { ReactNode } from 'react';
import type { AuditEntry } from '../../../shared/api/identity.ts';
import { api, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { useSession } from '../client/session.ts';
import { LinkButton } from '../ui/button.tsx';
import { Card } from '../ui/layout.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Ago } from '../ui/time.tsx';
import css from './dashboard.module.css';

const READ = 100;
const MAX_PAGES = 5;
const SHOWN = 6;
/** Runs have a list of their own, and neither signing in nor reading files changes anything. */
const ROUTINE = /^(auth\.|file\.|task\.|webhook\.receive|run\.(create|rerun))/;
const GENERATED_ID = /^[0-9a-z]{16}$/;

const VERBS: Record<string, string> = {
  apply: 'Saved',
  cancel: 'Cancelled',
  change: 'Changed',
  create: 'Added',
  delete: 'Deleted',
  generate: 'Made',
  put: 'Saved',
  register: 'Added',
  remove: 'Removed',
  renew: 'Renewed',
  retry: 'Retried',
  revert: 'Reverted',
  revoke: 'Revoked',
  rotate: 'Rotated',
  save: 'Saved',
  set: 'Set',
  test: 'Tested',
};

/** Each is followed by the name of the app or template. */
const OF_APPS: Record<string, string> = {
  'catalog.add': 'Saved the app template',
  'catalog.detect': 'Looked for the app',
  'catalog.remove': 'Removed the app template',
  'install.create': 'Asked to install',
  'install.credentials': 'Revealed the credentials of',
  'install.reconfigure': 'Asked to reconfigure',
  'install.rollback': 'Asked to roll back',
  'install.uninstall': 'Asked to uninstall',
  'install.upgrade': 'Asked to upgrade',
};

async function latestChanges(project: string | undefined): Promise<AuditEntry[]> {
  const changes: AuditEntry[] = [];
  let cursor: string | undefined;
  for (let page = 0; page < MAX_PAGES && changes.length < SHOWN; page++) {
    const { items, nextCursor } = await read(
      api['audit-logs'].$get({ query: { project, outcome: 'ok', limit: String(READ), cursor } }),
    );
    changes.push(...items.filter(({ action, details }) => !ROUTINE.test(action) && !details.dryRun));
    if (!nextCursor) break;
    cursor = nextCursor;
  }
  return changes.slice(0, SHOWN);
}

/** The latest changes in the audit log. */
export function Activity(): ReactNode {
  const { project } = useSession();
  const query = useAnswer(['activity', project], () => latestChanges(project));
  const all = (
    <LinkButton kind="quiet" to="/settings/audit">
      Audit log
    </LinkButton>
  );
  return (
    <Card title="Activity" actions={all} isFlush>
      <Loaded query={query}>
        {(entries) =>
          entries.length === 0 ? (
            <Empty title="No recent changes">Who changed what appears here.</Empty>
          ) : (
            <ul className={css.list}>
              {entries.map((entry) => (
                <li key={entry.id}>
                  <div title={inWords(entry)}>
                    <span className="clip">{inWords(entry)}</span>
                    <small className="clip">{entry.actor}</small>
                  </div>
                  <Ago at={entry.timestamp} />
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}

/** `Changed server web-1`. An action without a known verb is given as the audit log has it. */
function inWords({ action, target, details }: AuditEntry): string {
  const [kind = '', ...rest] = action.split('.');
  const verb = VERBS[rest.at(-1) ?? ''];
  const noun = kind.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  const name = [target, details.name, details.job].find(
    (text) => typeof text === 'string' && text && !GENERATED_ID.test(text),
  );
  if (verb === 'Saved' && Array.isArray(details.jobs) && details.jobs.length > 0)
    return `Saved ${details.jobs.length === 1 ? `job ${details.jobs[0].name}` : `${details.jobs.length} jobs`}`;
  if (action === 'member.grant') return `Gave ${target?.split('/').at(-1)} a role`;
  if (action === 'terminal.open') return `Opened a terminal on ${target}`;
  if (action === 'terminal.close') return `Closed a terminal on ${target}`;
  if (action === 'server.rotate') return `Rotated the secret of ${target}`;
  return `${OF_APPS[action] ?? (verb ? `${verb} ${noun}` : action)} ${name ?? ''}`.trim();
}
