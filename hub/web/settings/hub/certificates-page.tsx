import { Plus, RefreshCw, ShieldCheck, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Certificate } from '../../../../shared/api/certificates.ts';
import { plural } from '../../../../shared/units.ts';
import { api, read, segment } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useAction } from '../../client/use-action.ts';
import { Badge, Labels } from '../../ui/badges.tsx';
import { Button, IconButton } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { Card, Facts, Page } from '../../ui/layout.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import { When } from '../../ui/time.tsx';
import { CertificateDialog } from './certificate-dialog.tsx';

const SOON_DAYS = 21;
const SOURCES = { 'built-in': 'Built in', generated: 'Generated here', file: 'Yours, from --tls-cert' };

export function CertificatesPage(): ReactNode {
  const query = useAnswer(['settings', 'certificates'], () => read(api.certificates.$get()));
  const [isAdding, setAdding] = useState(false);
  return (
    <Page
      title="Certificates"
      actions={
        <Button kind="primary" icon={Plus} onClick={() => setAdding(true)}>
          Generate one
        </Button>
      }
    >
      <p className="soft">
        A change is served from the next connection on. The hub renews its own as needed.
      </p>
      <Loaded query={query}>
        {({ certificates }) => (
          <>
            {!certificates.some(({ source }) => source === 'built-in') && (
              <Notice>
                The hub itself speaks plain HTTP, so it serves no certificate. It does once it listens off
                loopback without <code>--insecure-http</code>, or has <code>--tls-cert</code>.
              </Notice>
            )}
            {certificates.map((certificate) => (
              <CertificateCard
                key={`${certificate.source} ${certificate.domain}`}
                certificate={certificate}
              />
            ))}
            {certificates.length === 0 && (
              <Card>
                <Empty icon={ShieldCheck} title="No certificates yet">
                  Generate one for the names that servers will reach this hub by.
                </Empty>
              </Card>
            )}
          </>
        )}
      </Loaded>
      {isAdding && <CertificateDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}

function CertificateCard({ certificate }: { certificate: Certificate }): ReactNode {
  const { domain, source, issuer, notAfter, expiresInDays, sans, fingerprint } = certificate;
  const route = api.certificates[':domain'];
  const param = { domain: segment(domain) };
  const isYours = source === 'file';
  const renew = useAction(() => route.renew.$post({ param }), {
    done: isYours ? 'Its files were read again.' : `Renewed ${domain}.`,
  });
  const remove = useAction(() => route.$delete({ param }), { done: `Deleted ${domain}.` });
  const askToRemove = async (): Promise<void> => {
    const body = `Browsers and the CLI can no longer verify the hub as ${sans.join(', ')}, unless another certificate covers that. No agent that connects directly is cut off.`;
    if (await confirm({ title: `Delete ${domain}?`, body, yes: 'Delete the certificate' })) remove.mutate();
  };
  const hasExpired = Date.parse(notAfter) <= Date.now();
  return (
    <Card
      title={domain}
      actions={
        <>
          <Badge tone={hasExpired ? 'bad' : expiresInDays < SOON_DAYS ? 'warn' : 'good'}>
            {hasExpired ? 'expired' : `${plural(expiresInDays, 'day')} left`}
          </Badge>
          <Button icon={RefreshCw} onClick={() => renew.isPending || renew.mutate()}>
            {isYours ? 'Read again' : 'Renew'}
          </Button>
          {source === 'generated' && (
            <IconButton icon={Trash2} label={`Delete ${domain}`} onClick={askToRemove} />
          )}
        </>
      }
    >
      <Facts
        of={{
          Source: SOURCES[source],
          Issuer: issuer,
          Expires: <When at={notAfter} />,
          Names: <Labels of={sans} />,
          Fingerprint: <code>{fingerprint}</code>,
        }}
      />
    </Card>
  );
}
