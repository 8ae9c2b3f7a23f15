import type { ReactNode } from 'react';
import type { SsoProvider } from '../../../../shared/api/identity.ts';
import { api, HUB_URL, segment } from '../../client/api.ts';
import { useAction } from '../../client/use-action.ts';
import { Code } from '../../ui/code.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Field, Form, Input, Select } from '../../ui/form.tsx';
import { Notice } from '../../ui/states.tsx';
import { Captioned } from '../parts/fields.tsx';
import { splitList, useDraft } from '../parts/use-draft.ts';

type ProviderType = SsoProvider['type'];

export const PROVIDER_TYPES: Record<ProviderType, string> = {
  google: 'Google',
  github: 'GitHub',
  oidc: 'OpenID Connect',
};

interface SsoDialogProps {
  provider: SsoProvider | undefined;
  /** The names in use. Saving under one of them would replace that provider. */
  taken: string[];
  onClose(): void;
}

export function SsoDialog({ provider, taken, onClose }: SsoDialogProps): ReactNode {
  const { values, text, set } = useDraft({
    type: provider?.type ?? 'google',
    name: provider?.name ?? '',
    issuer: provider?.issuer ?? '',
    clientId: provider?.clientId ?? '',
    clientSecret: '',
    domains: provider?.domains.join(', ') ?? '',
  });
  const { type, clientId, clientSecret } = values;
  const name = values.name.trim() || type;
  const json = {
    type,
    clientId,
    clientSecret,
    issuer: values.issuer.trim() || undefined,
    domains: splitList(values.domains),
  };
  const save = useAction(
    async () => {
      if (!provider && taken.includes(name))
        throw new Error(`The provider ${name} exists. Choose another name.`);
      await api['sso-providers'][':name'].$put({ param: { name: segment(name) }, json });
    },
    { done: `Saved ${name}.`, onDone: onClose, isInForm: true },
  );
  return (
    <Dialog title={provider ? `Change ${name}` : 'Add a provider'} onClose={onClose}>
      <Form action={save} submit="Save the provider" onSubmit={save.mutate}>
        {!provider && (
          <>
            <Field label="Type">
              <Select
                options={Object.entries(PROVIDER_TYPES).map(([value, label]) => ({ value, label }))}
                value={type}
                onChange={(chosen) => set({ type: chosen as ProviderType, issuer: '' })}
              />
            </Field>
            <Field label="Name" hint="It is on the sign-in page's button.">
              <Input placeholder={type} {...text('name')} />
            </Field>
            <Captioned caption="Redirect URI, to give to the provider">
              <Code label="the redirect URI">{`${HUB_URL}/api/v1/auth/sso/${segment(name)}/callback`}</Code>
            </Captioned>
          </>
        )}
        {type !== 'google' && (
          <Field label="Issuer" hint={type === 'github' ? 'Only for GitHub Enterprise Server.' : undefined}>
            <Input
              type="url"
              placeholder="https://id.example.com"
              required={type === 'oidc'}
              {...text('issuer')}
            />
          </Field>
        )}
        <Field label="Client ID">
          <Input required {...text('clientId')} />
        </Field>
        <Field label="Client secret" hint={provider && 'Give it again with each change.'}>
          <Input type="password" autoComplete="new-password" required {...text('clientSecret')} />
        </Field>
        <Field
          label="Domains"
          hint="Whose verified addresses may sign in. Name each subdomain. Empty: anyone's."
        >
          <Input placeholder="example.com, eu.example.com" {...text('domains')} />
        </Field>
        {provider && <Notice tone="warn">Saving signs out everyone who signed in through it.</Notice>}
      </Form>
    </Dialog>
  );
}
