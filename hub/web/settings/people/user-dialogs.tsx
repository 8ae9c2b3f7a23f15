import type { ReactNode } from 'react';
import type { User } from '../../../../shared/api/identity.ts';
import { api, read, segment } from '../../client/api.ts';
import { useAction } from '../../client/use-action.ts';
import { confirm } from '../../ui/confirm.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Checkbox, Choice, Field, Form, Input } from '../../ui/form.tsx';
import { NewPassword } from '../parts/fields.tsx';
import { useDraft } from '../parts/use-draft.ts';

const ADMIN_LABEL = 'Hub admin, who can run anything on every server';
const WAYS = [
  { value: 'password', label: 'By password' },
  { value: 'sso', label: 'By single sign-on' },
];

export function NewUserDialog({ onClose }: { onClose(): void }): ReactNode {
  const { values, text, flag } = useDraft({
    username: '',
    way: 'password',
    password: '',
    email: '',
    isAdmin: false,
  });
  const { username, way, password, email, isAdmin } = values;
  const add = useAction(
    () =>
      read(api.users.$post({ json: { username, isAdmin, ...(way === 'sso' ? { email } : { password }) } })),
    {
      done: (user) => `Added ${user.username}.${user.isAdmin ? '' : ' Give them a role under Projects.'}`,
      onDone: onClose,
      isInForm: true,
    },
  );
  return (
    <Dialog title="Add a user" onClose={onClose}>
      <Form action={add} submit="Add the user" onSubmit={add.mutate}>
        <Field label="User name">
          <Input required {...text('username')} />
        </Field>
        <Choice label="How they sign in" options={WAYS} {...text('way')} />
        {way === 'sso' ? (
          <Field label="Address" hint="The first single sign-on with this address becomes this user.">
            <Input type="email" required {...text('email')} />
          </Field>
        ) : (
          <NewPassword label="Password" required {...text('password')} />
        )}
        <Checkbox label={ADMIN_LABEL} {...flag('isAdmin')} />
      </Form>
    </Dialog>
  );
}

export function ChangeUserDialog({ user, onClose }: { user: User; onClose(): void }): ReactNode {
  const { username } = user;
  const { values, text, flag } = useDraft({ isAdmin: user.isAdmin, isActive: user.isActive, password: '' });
  // Only what was changed here, so that another admin's change meanwhile is not undone.
  const json = {
    isAdmin: values.isAdmin === user.isAdmin ? undefined : values.isAdmin,
    isActive: values.isActive === user.isActive ? undefined : values.isActive,
    password: values.password || undefined,
  };
  const change = useAction(
    () => api.users[':username'].$patch({ param: { username: segment(username) }, json }),
    {
      done: `Changed ${username}.`,
      onDone: onClose,
      isInForm: true,
    },
  );
  const save = async (): Promise<void> => {
    const body = [
      json.isAdmin === true && 'They will be able to run anything on every server.',
      json.isAdmin === false && 'They keep only their roles in projects.',
      json.isActive === false && 'Their sessions end at once, and their API keys stop working.',
      json.password && 'Their old password stops working, and their sessions end.',
    ]
      .filter(Boolean)
      .join(' ');
    if (!body || (await confirm({ title: `Change ${username}?`, body, yes: 'Change the user' })))
      change.mutate();
  };
  return (
    <Dialog title={`Change ${username}`} onClose={onClose}>
      <Form
        action={change}
        submit="Save"
        onSubmit={save}
        isDisabled={Object.values(json).every((value) => value === undefined)}
      >
        <Checkbox label="Can sign in" {...flag('isActive')} />
        <Checkbox label={ADMIN_LABEL} {...flag('isAdmin')} />
        <NewPassword label="New password" hint="Leave it empty to change nothing." {...text('password')} />
      </Form>
    </Dialog>
  );
}
