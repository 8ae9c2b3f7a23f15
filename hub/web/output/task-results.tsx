import { Download, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Artifact } from '../../../shared/api/artifacts.ts';
import type { Run, Task } from '../../../shared/api/runs.ts';
import { isFinal } from '../../../shared/statuses.ts';
import { formatSize } from '../../../shared/units.ts';
import { api, read, readAll, segment } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { useSession } from '../client/session.ts';
import { useAction } from '../client/use-action.ts';
import { Badge } from '../ui/badges.tsx';
import { AnchorButton, Button, IconButton } from '../ui/button.tsx';
import { CopyButton } from '../ui/code.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Card, Columns } from '../ui/layout.tsx';
import { Loaded } from '../ui/states.tsx';
import { Table } from '../ui/table.tsx';
import { formatCount } from './counts.ts';
import css from './viewer.module.css';

const FIRST_SHOWN = 10;
const ofRun = api.runs[':id'].artifacts;

/** What a task left besides its output: files, and values for later steps. */
export function TaskResults({ run, task }: { run: Run; task: Task }): ReactNode {
  const isOver = isFinal(task.status);
  const artifacts = useAnswer(
    ['artifacts', task.id, task.status],
    async () => {
      const param = { id: segment(run.id) };
      const all = await readAll((page) =>
        read(ofRun.$get({ param, query: { ...page, server: task.server } })),
      );
      return all.filter(({ taskId }) => taskId === task.id);
    },
    { on: isOver ? [] : ['clock'], keepsLast: true },
  );
  const outputs = Object.entries(task.outputs);
  const hasArtifacts = !!artifacts.data?.length || !!artifacts.error;
  if (!hasArtifacts && outputs.length === 0) return null;
  return (
    <Columns min={420}>
      {hasArtifacts && (
        <Loaded query={artifacts}>{(items) => <Artifacts items={items} project={run.project} />}</Loaded>
      )}
      {outputs.length > 0 && (
        <Card title="Outputs" isFlush>
          <Table
            label="Outputs"
            items={outputs}
            keyOf={([name]) => name}
            empty={null}
            columns={[
              { title: 'Name', cell: ([name]) => <code>{name}</code> },
              { title: 'Value', isWide: true, cell: ([, value]) => <code className="clip">{value}</code> },
              {
                title: 'Copy',
                isUntitled: true,
                isAtEnd: true,
                cell: ([name, value]) => <CopyButton text={value} label={`Copy ${name}`} />,
              },
            ]}
          />
        </Card>
      )}
    </Columns>
  );
}

function Artifacts({ items, project }: { items: Artifact[]; project: string }): ReactNode {
  const [areAllShown, setAllShown] = useState(false);
  const canDelete = useSession().can('write:runs', project);
  const paramOf = ({ runId, id }: Artifact) => ({ id: segment(runId), artifact: segment(id) });
  const remove = useAction(
    (artifact: Artifact) => read(ofRun[':artifact'].$delete({ param: paramOf(artifact) })),
    {
      done: ({ name }) => `Deleted ${name}.`,
    },
  );
  const askToRemove = async (artifact: Artifact): Promise<void> => {
    const body = `${artifact.name} (${formatSize(artifact.size)}) is deleted from the hub for good. No server is touched.`;
    if (await confirm({ title: 'Delete this artifact?', body, yes: 'Delete' })) remove.mutate(artifact);
  };
  const buttons = (artifact: Artifact): ReactNode =>
    artifact.status === 'stored' ? (
      <span className={css.tools}>
        <AnchorButton
          kind="quiet"
          icon={Download}
          href={ofRun[':artifact'].$url({ param: paramOf(artifact) }).href}
          download
          aria-label={`Download ${artifact.name}`}
          title="Download"
        />
        {canDelete && (
          <IconButton icon={Trash2} label={`Delete ${artifact.name}`} onClick={() => askToRemove(artifact)} />
        )}
      </span>
    ) : (
      <Badge tone={artifact.status === 'skipped' ? 'warn' : 'busy'}>{artifact.status}</Badge>
    );
  const more = !areAllShown && items.length > FIRST_SHOWN && (
    <Button onClick={() => setAllShown(true)}>Show all {formatCount(items.length)}</Button>
  );
  return (
    <Card title="Artifacts" actions={more} isFlush>
      <Table
        label="Artifacts"
        items={areAllShown ? items : items.slice(0, FIRST_SHOWN)}
        keyOf={({ id }) => id}
        empty={null}
        columns={[
          {
            title: 'Name',
            isWide: true,
            cell: ({ name, reason }) => (
              <>
                <span className="clip" title={name}>
                  {name}
                </span>
                {reason && <span className="soft">{reason}</span>}
              </>
            ),
          },
          { title: 'Size', isAtEnd: true, cell: ({ size }) => formatSize(size) },
          { title: 'Actions', isUntitled: true, isAtEnd: true, cell: buttons },
        ]}
      />
    </Card>
  );
}
