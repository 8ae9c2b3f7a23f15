import type { ReactNode } from 'react';
import { errorMessage } from '../../../shared/errors.ts';
import { Button, LinkButton } from '../ui/button.tsx';
import { Page } from '../ui/layout.tsx';
import { Empty } from '../ui/states.tsx';

export function NoSuchPage(): ReactNode {
  return (
    <Page title="No such page">
      <Empty title="Nothing is at this address" action={<LinkButton to="/">Go to the dashboard</LinkButton>}>
        Check the address, or press Ctrl-K to find what you are after.
      </Empty>
    </Page>
  );
}

export function Crashed({ error }: { error: unknown }): ReactNode {
  return (
    <Page title="This page has failed">
      <Empty title={errorMessage(error)} action={<Button onClick={() => location.reload()}>Reload</Button>}>
        Runs are not affected. If the hub has been upgraded or was away, a reload mends this.
      </Empty>
    </Page>
  );
}
