import { type ReactNode, useState } from 'react';
import type { Secret } from '../../../../shared/api/secrets.ts';
import { LIMITS } from '../../../../shared/limits.ts';
import { formatSize } from '../../../../shared/units.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { confirm } from '../../ui/confirm.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Checkbox, Choice, Field, Form, Input, Select, Textarea } from '../../ui/form.tsx';
import { toast } from '../../ui/toast.tsx';
import { useDraft } from '../parts/use-draft.ts';
import { PlaceFields, useFirstPlace } from './place-fields.tsx';
import { describeOwner, listSecrets, putSecret, type SecretPlace } from './secret-routes.ts';
import { readSecretFile, tidy } from './secret-value.ts';
import css from './secrets.module.css';

const SOURCES = [
  { value: 'text', label: 'Type it' },
  { value: 'file', label: 'From a file' },
];
const STORE = { value: 'reference', label: 'From an outside store' };
const DELIVERIES = [
  { value: 'variable', label: 'As a variable' },
  { value: 'file', label: 'As a file' },
];
const DELIVERY_HINTS = {
  variable: 'The variable holds the value.',
  file: "The variable holds the path of a file in memory, which only the task's user can read.",
};

/** Adds a secret, or gives one a new value. */
export function SecretDialog({
  secret,
  onClose,
}: {
  secret: Secret | undefined;
  onClose(): void;
}): ReactNode {
  const { me } = useSession();
  const firstPlace = useFirstPlace();
  const [place, setPlace] = useState<SecretPlace>(secret ?? firstPlace);
  const [file, setFile] = useState<File>();
  const { values, text, flag } = useDraft({
    source: secret?.reference && me.isAdmin ? 'reference' : 'text',
    value: '',
    reference: secret?.reference ?? '',
    delivery: secret?.delivery ?? 'variable',
    isShown: false,
    isExact: false,
  });
  const { source, value, reference, delivery } = values;
  const isExact = delivery === 'file' || values.isExact;
  const save = useAction(
    async () => {
      const content =
        source === 'reference'
          ? { reference: reference.trim() }
          : source === 'file' && file
            ? await readSecretFile(file, isExact)
            : { value: isExact ? value : tidy(value) };
      if (!secret && !(await mayWrite(place))) return;
      await putSecret(place, { ...content, delivery });
      toast(`Saved ${place.name}.`);
      onClose();
    },
    { isInForm: true },
  );
  return (
    <Dialog title={secret ? `Replace ${secret.name}` : 'Add a secret'} onClose={onClose}>
      <Form action={save} submit={secret ? 'Replace it' : 'Save the secret'} onSubmit={save.mutate}>
        {secret ? (
          <p className="soft">It is for {describeOwner(secret)}. The old value cannot be brought back.</p>
        ) : (
          <PlaceFields place={place} onChange={setPlace} />
        )}
        <Choice
          label="Where the value comes from"
          options={me.isAdmin ? [...SOURCES, STORE] : SOURCES}
          {...text('source')}
        />
        {source === 'text' && (
          <Field label="Value">
            <Textarea
              isCode
              required
              rows={3}
              className={values.isShown ? undefined : css.masked}
              {...text('value')}
            />
          </Field>
        )}
        {source === 'text' && <Checkbox label="Show what I type" {...flag('isShown')} />}
        {source === 'file' && (
          <Field label="File" hint={`Up to ${formatSize(LIMITS.secretBytes)}.`}>
            <Input type="file" required onInput={({ currentTarget }) => setFile(currentTarget.files?.[0])} />
          </Field>
        )}
        {source === 'reference' && (
          <Field
            label="Reference"
            hint="Like vault:secret/data/shop#password or gcp:projects/shop/secrets/token. The hub fetches the value for each task."
          >
            <Input isCode required {...text('reference')} />
          </Field>
        )}
        <Field label="Delivery" hint={DELIVERY_HINTS[delivery]}>
          <Select options={DELIVERIES} {...text('delivery')} />
        </Field>
        {delivery === 'variable' && source !== 'reference' && (
          <Checkbox label="Keep every byte, final newlines too" {...flag('isExact')} />
        )}
      </Form>
    </Dialog>
  );
}

/** The API would replace one of the same name without a word. */
async function mayWrite(place: SecretPlace): Promise<boolean> {
  const { name, scope, owner } = place;
  const others = await listSecrets({ scope });
  if (!others.some((other) => other.name === name && (owner === null || other.owner === owner))) return true;
  const body = `There is one of that name for ${describeOwner(place)}. Its value cannot be brought back.`;
  return confirm({ title: `Replace ${name}?`, body, yes: 'Replace it' });
}
