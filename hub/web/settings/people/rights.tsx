import type { ReactNode } from 'react';
import type { User } from '../../../../shared/api/identity.ts';
import type { Role } from '../../../../shared/rights.ts';
import { Badge, Labels } from '../../ui/badges.tsx';

export const ROLE_MEANINGS: Record<Role, string> = {
  viewer: "Sees the project's runs, output, jobs, servers and members.",
  operator: 'Also runs saved jobs, and repeats and cancels those runs.',
  maintainer: "Also runs any command on the project's servers, and changes jobs, schedules and secrets.",
  admin:
    "Also opens terminals and files on its servers, gives roles, sets up alert channels, deletes runs, and reads the project's audit log.",
};

export function Rights({ of: { isAdmin, roles } }: { of: User }): ReactNode {
  if (isAdmin) return <Badge tone="busy">hub admin</Badge>;
  const held = Object.entries(roles).map(([project, role]) => `${project}: ${role}`);
  return held.length > 0 ? <Labels of={held} /> : <span className="soft">no role yet</span>;
}
