import { Pencil, Plus, Trash2, Users } from 'lucide-react';
import { type ReactNode, useId, useState } from 'react';
import type { Member } from '../../../../shared/api/identity.ts';
import { ROLES } from '../../../../shared/rights.ts';
import { api, read, readAll, segment } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Badge } from '../../ui/badges.tsx';
import { Button, IconButton } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Field, Form, Input, Select } from '../../ui/form.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import { buttonsColumn, LongTable } from '../parts/tables.tsx';
import { useDraft } from '../parts/use-draft.ts';
import { matches } from '../parts/use-filters.ts';
import { ROLE_MEANINGS } from './rights.tsx';
import { useUsers } from './use-users.ts';

const MAX_SUGGESTIONS = 20;
const members = api.projects[':project'].members;

function paramOf({ project, username }: Member): { project: string; username: string } {
  return { project: segment(project), username: segment(username) };
}

export function Members({ project }: { project: string }): ReactNode {
  const { can } = useSession();
  const mayGrant = can('admin:project', project);
  const [open, setOpen] = useState<Member | 'new'>();
  const query = useAnswer(['settings', 'members', project], () =>
    readAll((page) => read(members.$get({ param: { project: segment(project) }, query: page }))),
  );
  const revoke = useAction((member: Member) => members[':username'].$delete({ param: paramOf(member) }), {
    done: (_, { username }) => `${username} has left ${project}.`,
  });
  const askToRevoke = async (member: Member): Promise<void> => {
    const title = `Remove ${member.username} from ${project}?`;
    const body = 'They and their API keys lose access at once. Their runs, schedules and webhooks carry on.';
    if (await confirm({ title, body, yes: 'Remove the member' })) revoke.mutate(member);
  };
  const buttons = buttonsColumn((member: Member) => (
    <>
      <IconButton
        icon={Pencil}
        label={`Change the role of ${member.username}`}
        onClick={() => setOpen(member)}
      />
      <IconButton icon={Trash2} label={`Remove ${member.username}`} onClick={() => askToRevoke(member)} />
    </>
  ));
  return (
    <Card
      title="Members"
      isFlush
      actions={
        mayGrant && (
          <Button kind="primary" icon={Plus} onClick={() => setOpen('new')}>
            Add a member
          </Button>
        )
      }
    >
      <Loaded query={query}>
        {(items) => (
          <LongTable<Member>
            label="Members"
            items={items}
            keyOf={({ username }) => username}
            columns={[
              {
                title: 'User',
                isWide: true,
                cell: ({ username }) => <span className="strong">{username}</span>,
              },
              { title: 'Role', cell: ({ role }) => <Badge>{role}</Badge> },
              mayGrant && buttons,
            ]}
            empty={
              <Empty icon={Users} title="No members yet">
                Only hub admins can use this project, until you add someone.
              </Empty>
            }
          />
        )}
      </Loaded>
      {open && (
        <RoleDialog
          project={project}
          member={open === 'new' ? undefined : open}
          onClose={() => setOpen(undefined)}
        />
      )}
    </Card>
  );
}

interface RoleDialogProps {
  project: string;
  member: Member | undefined;
  onClose(): void;
}

function RoleDialog({ project, member, onClose }: RoleDialogProps): ReactNode {
  const { me } = useSession();
  const list = useId();
  const { values, text } = useDraft<Member>(member ?? { project, username: '', role: 'viewer' });
  const { username, role } = values;
  const suggestions = (useUsers().data ?? [])
    .filter(
      (user) => !user.isAdmin && !Object.hasOwn(user.roles, project) && matches(username, user.username),
    )
    .slice(0, MAX_SUGGESTIONS);
  const grant = useAction(
    () =>
      read(
        members[':username'].$put({
          param: paramOf({ ...values, username: username.trim() }),
          json: { role },
        }),
      ),
    {
      done: (saved) => `${saved.username} is now ${saved.role} in ${project}.`,
      onDone: onClose,
      isInForm: true,
    },
  );
  const isSteppingDown = !me.isAdmin && username.trim().toLowerCase() === me.name && role !== 'admin';
  return (
    <Dialog title={member ? `The role of ${username}` : `Add a member to ${project}`} onClose={onClose}>
      <Form action={grant} submit="Give the role" onSubmit={grant.mutate} isDisabled={!username.trim()}>
        {!member && (
          <Field label="User name" hint="Someone who is already a user of this hub.">
            <Input required list={list} {...text('username')} />
            <datalist id={list}>
              {suggestions.map((user) => (
                <option key={user.id} value={user.username} />
              ))}
            </datalist>
          </Field>
        )}
        <Field label="Role" hint={ROLE_MEANINGS[role]}>
          <Select options={ROLES} {...text('role')} />
        </Field>
        {isSteppingDown && (
          <Notice tone="warn">This is you. Only another admin can make you an admin again.</Notice>
        )}
      </Form>
    </Dialog>
  );
}
