import { ScanSearch } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import type { Detection } from '../../../../shared/api/catalog.ts';
import { read } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { Named } from '../../settings/parts/tables.tsx';
import { useFilters } from '../../settings/parts/use-filters.ts';
import { Dot } from '../../ui/badges.tsx';
import { Button } from '../../ui/button.tsx';
import { Select } from '../../ui/form.tsx';
import { Card, Row } from '../../ui/layout.tsx';
import { Loaded, Loading, Notice } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { about, templateApi } from '../requests.ts';
import { useServers } from '../use-servers.ts';

/** It runs the template's code on the server, so only the button starts it, and no address does. */
export function DetectionCard({ id, project }: { id: string; project: string }): ReactNode {
  const [address, change] = useFilters();
  const servers = useServers(project);
  const names = servers.data?.map(({ name }) => name) ?? [];
  const server = names.find((name) => name === address.server) ?? names[0];
  const { data, error, isFetching, refetch } = useAnswer<Detection>(
    ['detection', useId(), id, server],
    () => read(templateApi.detection.$get({ ...about({ id }), query: { project, server } })),
    { on: 'never', enabled: false },
  );
  const result = error ? <Notice tone="bad">{error.message}</Notice> : data && <Findings of={data} />;
  return (
    <Card title="Is it there already?">
      <Loaded query={servers}>
        {() =>
          server ? (
            <Row>
              <Select
                aria-label="Server"
                value={server}
                options={names}
                onChange={(server) => change({ server })}
              />
              <Button icon={ScanSearch} onClick={() => refetch({ cancelRefetch: false })}>
                Look for it
              </Button>
            </Row>
          ) : (
            <p className="soft">The project {project} has no server that you can use.</p>
          )
        }
      </Loaded>
      {isFetching ? <Loading /> : result}
    </Card>
  );
}

function Findings({ of: { server, found, version, findings } }: { of: Detection }): ReactNode {
  if (findings.length === 0) return <Notice>Its template does not say what to look for.</Notice>;
  return (
    <>
      <Notice tone={found ? 'good' : 'plain'}>
        {found ? `Found on ${server}${version ? `, in version ${version}` : ''}.` : `Not found on ${server}.`}
      </Notice>
      <Table
        label="Checks"
        items={findings}
        keyOf={(finding) => String(findings.indexOf(finding))}
        empty={null}
        columns={[
          {
            title: 'Check',
            isWide: true,
            cell: ({ type, value, details }) => (
              <Named name={`${type} ${value}`}>{details !== value && details}</Named>
            ),
          },
          {
            title: 'Result',
            cell: (of) => (
              <Dot tone={of.found ? 'good' : 'plain'}>
                {of.found ? `found ${of.version ?? ''}` : 'not found'}
              </Dot>
            ),
          },
        ]}
      />
    </>
  );
}
