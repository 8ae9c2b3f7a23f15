import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { Server } from '../../../shared/api/servers.ts';
import { api, read, segment } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { Page, Tabs } from '../ui/layout.tsx';
import { Loaded } from '../ui/states.tsx';

interface ServerFrameProps {
  name: string;
  children(server: Server): ReactNode;
}

export function ServerFrame({ name, children }: ServerFrameProps): ReactNode {
  const server = useAnswer(
    ['server', name],
    () => read(api.servers[':server'].$get({ param: { server: segment(name) } })),
    { on: ['servers', 'clock'] },
  );
  return (
    <Page title={name} parent={<Link to="/servers">Servers</Link>}>
      <Tabs label="Server">
        <Link to="/servers/$name" params={{ name }} activeOptions={{ exact: true }}>
          Overview
        </Link>
        <Link to="/servers/$name/terminal" params={{ name }}>
          Terminal
        </Link>
        <Link to="/servers/$name/files" params={{ name }}>
          Files
        </Link>
      </Tabs>
      <Loaded query={server}>{children}</Loaded>
    </Page>
  );
}
