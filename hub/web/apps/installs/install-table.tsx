import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { Install } from '../../../../shared/api/installs.ts';
import { useSession } from '../../client/session.ts';
import { LongTable, Named } from '../../settings/parts/tables.tsx';
import { Badge } from '../../ui/badges.tsx';
import { Ago } from '../../ui/time.tsx';
import { InstallState } from './install-state.tsx';

interface TableProps {
  installs: Install[];
  empty: ReactNode;
  isOfOneServer?: boolean;
}

export function InstallTable({ installs, empty, isOfOneServer }: TableProps): ReactNode {
  const { project, projects } = useSession();
  return (
    <LongTable
      label="Installed apps"
      items={installs}
      keyOf={({ id }) => id}
      empty={empty}
      columns={[
        { title: 'App', isWide: true, cell: (install) => <Name of={install} /> },
        !isOfOneServer && { title: 'Server', cell: ({ server }) => server },
        !project && projects.length > 1 && { title: 'Project', isMinor: true, cell: (of) => of.project },
        {
          title: 'Version',
          isMinor: true,
          cell: ({ version, newerVersion }) => (
            <>
              {version} {newerVersion && <Badge tone="busy">upgrade</Badge>}
            </>
          ),
        },
        { title: 'State', cell: (install) => <InstallState of={install} /> },
        { title: 'Changed', isMinor: true, isAtEnd: true, cell: ({ updatedAt }) => <Ago at={updatedAt} /> },
      ]}
    />
  );
}

function Name({ of: { id, name, templateName, url } }: { of: Install }): ReactNode {
  const link = (
    <Link to="/installs/$id" params={{ id }}>
      {name}
    </Link>
  );
  return (
    <Named name={link}>
      <span className="clip">{url ? `${templateName}, at ${url}` : templateName}</span>
    </Named>
  );
}
