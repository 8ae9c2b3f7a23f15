import { Link } from '@tanstack/react-router';
import { Pencil, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { User } from '../../../../shared/api/identity.ts';
import { api, segment } from '../../client/api.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Badge } from '../../ui/badges.tsx';
import { Button, IconButton } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { FilterInput } from '../../ui/filter-input.tsx';
import { Card, Page, Row } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Column } from '../../ui/table.tsx';
import { Ago } from '../../ui/time.tsx';
import { buttonsColumn, LongTable, Named } from '../parts/tables.tsx';
import { matches, useFilters } from '../parts/use-filters.ts';
import { Rights } from './rights.tsx';
import { useUsers } from './use-users.ts';
import { ChangeUserDialog, NewUserDialog } from './user-dialogs.tsx';

const COLUMNS: Column<User>[] = [
  {
    title: 'User',
    isWide: true,
    cell: (user) => (
      <Named
        name={
          <>
            {user.username} {!user.isActive && <Badge tone="warn">disabled</Badge>}
          </>
        }
      >
        <Rights of={user} />
      </Named>
    ),
  },
  {
    title: 'Signs in by',
    isMinor: true,
    cell: ({ hasPassword, email }) => (hasPassword ? 'password' : email),
  },
  { title: 'Last sign-in', cell: ({ lastLogin }) => <Ago at={lastLogin} /> },
];

export function UsersPage(): ReactNode {
  const { me } = useSession();
  const [{ text }, filter] = useFilters();
  const [open, setOpen] = useState<User | 'new'>();
  const close = (): void => setOpen(undefined);
  const remove = useAction(
    ({ username }: User) => api.users[':username'].$delete({ param: { username: segment(username) } }),
    { done: (_, { username }) => `Deleted ${username}.` },
  );
  const askToRemove = async (user: User): Promise<void> => {
    const body =
      'Their sessions, API keys, roles and own secrets go too. Their runs, schedules and webhooks stay.';
    if (await confirm({ title: `Delete ${user.username}?`, body, yes: 'Delete the user' }))
      remove.mutate(user);
  };
  // Nobody can lock themselves out from here.
  const buttons = buttonsColumn((user: User) =>
    user.id === me.user?.id ? (
      <span className="soft">you</span>
    ) : (
      <>
        <IconButton icon={Pencil} label={`Change ${user.username}`} onClick={() => setOpen(user)} />
        <IconButton icon={Trash2} label={`Delete ${user.username}`} onClick={() => askToRemove(user)} />
      </>
    ),
  );
  return (
    <Page
      title="Users"
      actions={
        <Button kind="primary" icon={Plus} onClick={() => setOpen('new')}>
          Add a user
        </Button>
      }
    >
      <p className="soft">
        A hub admin may do everything. Everyone else needs{' '}
        <Link to="/settings/projects">a role in a project</Link>.
      </p>
      <Row>
        <FilterInput label="Filter users" value={text} onChange={(value) => filter({ text: value })} />
      </Row>
      <Card isFlush>
        <Loaded query={useUsers()}>
          {(users) => (
            <LongTable
              label="Users"
              items={users.filter(({ username, email, roles }) =>
                matches(text, username, email, ...Object.entries(roles).flat()),
              )}
              keyOf={({ id }) => id}
              columns={[...COLUMNS, buttons]}
              empty={<Empty title="No user matches">Try a name, an address, a project or a role.</Empty>}
            />
          )}
        </Loaded>
      </Card>
      {open === 'new' && <NewUserDialog onClose={close} />}
      {typeof open === 'object' && <ChangeUserDialog user={open} onClose={close} />}
    </Page>
  );
}
