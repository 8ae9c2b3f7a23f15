import { Eye, EyeOff } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Install } from '../../../../shared/api/installs.ts';
import { read } from '../../client/api.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Button } from '../../ui/button.tsx';
import { Code } from '../../ui/code.tsx';
import { Row } from '../../ui/layout.tsx';
import { about, installApi } from '../requests.ts';
import { labelOf } from '../words.ts';

/** The passwords that were generated for a person to sign in with. None is fetched until it is asked for. */
export function Credentials({ install }: { install: Install }): ReactNode {
  const mayReveal = useSession().can('write:installs', install.project);
  const reveal = useAction(() => read(installApi.credentials.$post(about(install))));
  if (!mayReveal || !install.passwords.some(({ canReveal }) => canReveal)) return null;
  const { data } = reveal;
  return (
    <>
      <Row>
        <Button
          icon={data ? EyeOff : Eye}
          onClick={() => (data ? reveal.reset() : reveal.isPending || reveal.mutate())}
        >
          {data ? 'Hide credentials' : 'Reveal credentials'}
        </Button>
        {!data && <span className="soft">That is recorded in the audit log.</span>}
      </Row>
      {data?.items.map(({ key, label, value }) => (
        <div key={key}>
          <p className="strong">{label === key ? labelOf({ key }) : label}</p>
          <Code label={label}>{value}</Code>
        </div>
      ))}
    </>
  );
}
