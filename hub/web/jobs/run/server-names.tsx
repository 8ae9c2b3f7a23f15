import type { ReactNode } from 'react';
import { Badge } from '../../ui/badges.tsx';
import { Row } from '../../ui/layout.tsx';

const SHOWN = 30;

export interface NamedServer {
  name: string;
  status: 'online' | 'offline';
  draining: boolean;
}

export function ServerNames({ servers }: { servers: NamedServer[] }): ReactNode {
  const offline = servers.filter(({ status }) => status === 'offline').length;
  return (
    <Row>
      {servers.slice(0, SHOWN).map(({ name, status, draining }) => {
        const trouble = status === 'offline' ? status : draining && 'draining';
        return (
          <Badge key={name} tone={trouble ? 'warn' : 'plain'}>
            {trouble ? `${name}, ${trouble}` : name}
          </Badge>
        );
      })}
      {servers.length > SHOWN && (
        <span className="soft">
          and {servers.length - SHOWN} more{offline > 0 && `; ${offline} offline in all`}
        </span>
      )}
    </Row>
  );
}
