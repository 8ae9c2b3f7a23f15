import type { ReactNode } from 'react';
import { api } from '../../client/api.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { Field, Form, Input } from '../../ui/form.tsx';
import { NewPassword } from '../parts/fields.tsx';
import { useDraft } from '../parts/use-draft.ts';

export function PasswordDialog({ onClose }: { onClose(): void }): ReactNode {
  const { me } = useSession();
  const { values, text } = useDraft({ currentPassword: '', password: '', again: '' });
  const change = useAction(
    async () => {
      const { again, ...json } = values;
      if (again !== json.password) throw new Error('The two passwords differ.');
      await api.auth.password.$post({ json });
    },
    { done: 'Your password is changed.', onDone: onClose, isInForm: true },
  );
  return (
    <Dialog title="Change your password" onClose={onClose}>
      <Form action={change} submit="Change it" onSubmit={change.mutate}>
        {/* So that a password manager knows whose it is. */}
        <input hidden readOnly autoComplete="username" value={me.name} />
        <Field label="Present password">
          <Input type="password" autoComplete="current-password" required {...text('currentPassword')} />
        </Field>
        <NewPassword label="New password" required {...text('password')} />
        <Field label="New password again">
          <Input type="password" autoComplete="new-password" required {...text('again')} />
        </Field>
        <p className="soft">Your other sessions end. Your API keys keep working.</p>
      </Form>
    </Dialog>
  );
}
