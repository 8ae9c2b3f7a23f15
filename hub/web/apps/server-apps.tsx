import type { ReactNode } from 'react';
import { useSession } from '../client/session.ts';
import { Card } from '../ui/layout.tsx';
import { InstallTable } from './installs/install-table.tsx';
import { useInstalls } from './requests.ts';

/** For a server's page. Nothing while it has none. */
export function ServerApps({ name }: { name: string }): ReactNode {
  const { data } = useInstalls({ project: useSession().project, on: name });
  if (!data?.length) return null;
  return (
    <Card title="Apps" isFlush>
      <InstallTable installs={data} empty={null} isOfOneServer />
    </Card>
  );
}
