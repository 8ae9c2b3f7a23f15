import { Package, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Install } from '../../../../shared/api/installs.ts';
import { useSession } from '../../client/session.ts';
import { matches, useFilters } from '../../settings/parts/use-filters.ts';
import { LinkButton } from '../../ui/button.tsx';
import { FilterInput } from '../../ui/filter-input.tsx';
import { Choice } from '../../ui/form.tsx';
import { Card, Row } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { AppsPage } from '../apps-page.tsx';
import { useInstalls } from '../requests.ts';
import { InstallTable } from './install-table.tsx';

const STATES = [
  { value: '', label: 'Present' },
  { value: 'installed', label: 'Installed' },
  { value: 'working', label: 'In progress' },
  { value: 'failed', label: 'Failed' },
  { value: 'removed', label: 'Removed' },
];

export function InstallsPage(): ReactNode {
  const { project } = useSession();
  const [{ text, state }, change] = useFilters();
  const query = useInstalls({ project, state: state as Install['state'] | undefined });
  const isWanted = ({ name, templateName, server, url }: Install): boolean =>
    matches(text, name, templateName, server, url);
  const empty =
    text || state ? (
      <Empty title="No app matches" icon={SearchX} />
    ) : (
      <Empty
        title="No apps are installed"
        icon={Package}
        action={<LinkButton to="/catalog">See the catalogue</LinkButton>}
      >
        Each app that Drover installs is listed here, with its server and its address.
      </Empty>
    );
  return (
    <AppsPage title="Installed apps">
      <Row>
        <FilterInput
          label="Filter"
          placeholder="Name, server or address"
          value={text}
          onChange={(text) => change({ text })}
        />
        <Choice label="State" value={state ?? ''} options={STATES} onChange={(state) => change({ state })} />
      </Row>
      <Card isFlush>
        <Loaded query={query}>
          {(installs) => <InstallTable installs={installs.filter(isWanted)} empty={empty} />}
        </Loaded>
      </Card>
    </AppsPage>
  );
}
