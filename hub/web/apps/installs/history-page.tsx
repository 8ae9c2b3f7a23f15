import { History, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSession } from '../../client/session.ts';
import { useFilters } from '../../settings/parts/use-filters.ts';
import { FilterInput } from '../../ui/filter-input.tsx';
import { Card, Row } from '../../ui/layout.tsx';
import { Empty } from '../../ui/states.tsx';
import { AppsPage } from '../apps-page.tsx';
import { useHistory } from '../requests.ts';
import { HistoryTable } from './history-table.tsx';

export function HistoryPage(): ReactNode {
  const { project } = useSession();
  const [{ name, on }, change] = useFilters();
  const query = useHistory({ project, name: name?.trim() || undefined, on: on?.trim() || undefined });
  const empty =
    name || on ? (
      <Empty title="Nothing matches" icon={SearchX}>
        An app is found by its whole name.
      </Empty>
    ) : (
      <Empty title="Nothing has been installed yet" icon={History}>
        Each install, change, upgrade, rollback and uninstall is listed here.
      </Empty>
    );
  return (
    <AppsPage title="History of apps">
      <Row>
        <FilterInput label="App's name" value={name} onChange={(name) => change({ name })} />
        <FilterInput
          label="Servers"
          placeholder="Servers, such as role=web"
          value={on}
          onChange={(on) => change({ on })}
        />
      </Row>
      <Card isFlush>
        <HistoryTable query={query} empty={empty} />
      </Card>
    </AppsPage>
  );
}
