import { LogIn, Pencil, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { SsoProvider } from '../../../../shared/api/identity.ts';
import { api, read, segment } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useAction } from '../../client/use-action.ts';
import { Badge, Labels } from '../../ui/badges.tsx';
import { Button, IconButton } from '../../ui/button.tsx';
import { Code } from '../../ui/code.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { Card, Facts, Page } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Captioned } from '../parts/fields.tsx';
import { PROVIDER_TYPES, SsoDialog } from './sso-dialog.tsx';

export function SsoPage(): ReactNode {
  const query = useAnswer(['settings', 'sso'], () => read(api['sso-providers'].$get()));
  const [open, setOpen] = useState<SsoProvider | 'new'>();
  return (
    <Page
      title="Single sign-on"
      actions={
        <Button kind="primary" icon={Plus} onClick={() => setOpen('new')}>
          Add a provider
        </Button>
      }
    >
      <p className="soft">
        A new sign-in becomes a user with no rights. The hub does not hear when someone leaves the provider,
        so disable them here too.
      </p>
      <Loaded query={query}>
        {({ items }) =>
          items.length === 0 ? (
            <Card>
              <Empty icon={LogIn} title="No provider yet">
                Add one to let people sign in with Google, GitHub or OpenID Connect.
              </Empty>
            </Card>
          ) : (
            items.map((provider) => (
              <Provider key={provider.name} provider={provider} onChange={() => setOpen(provider)} />
            ))
          )
        }
      </Loaded>
      {open && (
        <SsoDialog
          provider={open === 'new' ? undefined : open}
          taken={query.data?.items.map(({ name }) => name) ?? []}
          onClose={() => setOpen(undefined)}
        />
      )}
    </Page>
  );
}

function Provider({ provider, onChange }: { provider: SsoProvider; onChange(): void }): ReactNode {
  const { name, type, issuer, clientId, domains, redirectUri } = provider;
  const remove = useAction(() => api['sso-providers'][':name'].$delete({ param: { name: segment(name) } }), {
    done: `Removed ${name}.`,
  });
  const askToRemove = async (): Promise<void> => {
    const body =
      'Everyone who signed in through it is signed out. Their users stay, and their API keys keep working.';
    if (await confirm({ title: `Remove ${name}?`, body, yes: 'Remove the provider' })) remove.mutate();
  };
  return (
    <Card
      title={name}
      actions={
        <>
          <IconButton icon={Pencil} label={`Change ${name}`} onClick={onChange} />
          <IconButton icon={Trash2} label={`Remove ${name}`} onClick={askToRemove} />
        </>
      }
    >
      <Facts
        of={{
          Type: PROVIDER_TYPES[type],
          Issuer: issuer,
          'Client ID': clientId,
          Domains: domains.length > 0 ? <Labels of={domains} /> : <Badge tone="warn">any address</Badge>,
        }}
      />
      <Captioned caption="Redirect URI, to give to the provider">
        <Code label={`the redirect URI of ${name}`}>{redirectUri}</Code>
      </Captioned>
    </Card>
  );
}
