import { Link, useNavigate, useSearch } from '@tanstack/react-router';
import { FolderOpen, RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ScriptFile } from '../../../shared/api/jobs.ts';
import { formatSize } from '../../../shared/units.ts';
import { api, read } from '../client/api.ts';
import { usePages } from '../client/queries.ts';
import { Badge } from '../ui/badges.tsx';
import { Button, LinkButton } from '../ui/button.tsx';
import { Choice } from '../ui/form.tsx';
import { Card, Page, Row } from '../ui/layout.tsx';
import { Empty, Loaded, More } from '../ui/states.tsx';
import { Table } from '../ui/table.tsx';
import { Ago } from '../ui/time.tsx';
import { JobLink } from './job-link.tsx';
import { MaintainersOnly, ProjectField, useHomeProject } from './project-field.tsx';

const TONES = { unregistered: 'plain', registered: 'good', changed: 'warn' } as const;
const STATES = [
  { value: '', label: 'All' },
  { value: 'unregistered', label: 'Unregistered' },
  { value: 'changed', label: 'Changed' },
];

export function ScriptsPage(): ReactNode {
  const project = useHomeProject(useSearch({ from: '/jobs/scripts' }).owner);
  return (
    <Page title="Scripts folder" parent={<Link to="/jobs">Jobs</Link>}>
      {project ? <Files project={project} /> : <MaintainersOnly />}
    </Page>
  );
}

function Files({ project }: { project: string }): ReactNode {
  const state = useSearch({ from: '/jobs/scripts' }).state as ScriptFile['state'] | undefined;
  const navigate = useNavigate({ from: '/jobs/scripts' });
  const filter = (change: object) => navigate({ search: (old) => ({ ...old, ...change }), replace: true });
  const files = usePages(
    ['scripts', project, state],
    (cursor) => read(api.scripts.$get({ query: { project, state, cursor } })),
    { keepsLast: true },
  );
  return (
    <>
      <p className="soft">
        A job keeps a copy of its file. Editing the file changes nothing until the job is saved again.
      </p>
      <Row>
        <ProjectField value={project} onChange={(owner) => filter({ owner })} />
      </Row>
      <Row>
        <Choice label="State" value={state ?? ''} options={STATES} onChange={(state) => filter({ state })} />
        <Button kind="quiet" icon={RefreshCw} onClick={() => files.refetch()}>
          Look again
        </Button>
      </Row>
      <Card isFlush>
        <Loaded query={files}>
          {(items) => (
            <Table
              label="Files"
              items={items}
              keyOf={({ path }) => path}
              empty={
                <Empty title={state ? `No ${state} files` : 'No files'} icon={FolderOpen}>
                  Scripts go in the folder <code>scripts</code> in the hub's data folder, or in its{' '}
                  <code>--scripts-dir</code>.
                </Empty>
              }
              columns={[
                { title: 'File', isWide: true, cell: ({ path }) => <code>{path}</code> },
                { title: 'Language', isMinor: true, cell: ({ language }) => language },
                { title: 'Size', isMinor: true, isAtEnd: true, cell: ({ size }) => formatSize(size) },
                { title: 'Modified', isMinor: true, cell: ({ modifiedAt }) => <Ago at={modifiedAt} /> },
                { title: 'State', cell: (file) => <Badge tone={TONES[file.state]}>{file.state}</Badge> },
                { title: 'Jobs', isAtEnd: true, cell: (file) => <Uses project={project} file={file} /> },
              ]}
            />
          )}
        </Loaded>
        <More of={files} />
      </Card>
    </>
  );
}

function Uses({
  project: owner,
  file: { path, state, jobs },
}: {
  project: string;
  file: ScriptFile;
}): ReactNode {
  if (state === 'unregistered')
    return (
      <LinkButton to="/jobs/new" search={{ file: path, owner }} aria-label={`Register ${path}`}>
        Register
      </LinkButton>
    );
  return jobs.map((name) => (
    <div key={name}>
      {state === 'changed' ? (
        <LinkButton to="/jobs/$owner/$name/edit" params={{ owner, name }}>
          Update {name}
        </LinkButton>
      ) : (
        <JobLink project={owner} name={name} />
      )}
    </div>
  ));
}
