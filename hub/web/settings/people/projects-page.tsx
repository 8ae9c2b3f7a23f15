import { Link, useNavigate } from '@tanstack/react-router';
import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Project } from '../../../../shared/api/identity.ts';
import { api } from '../../client/api.ts';
import { refresh } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Badge } from '../../ui/badges.tsx';
import { Button, LinkButton } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Field, Form, Input } from '../../ui/form.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import type { Column } from '../../ui/table.tsx';
import { When } from '../../ui/time.tsx';
import { buttonsColumn, LongTable, Named } from '../parts/tables.tsx';
import { useDraft } from '../parts/use-draft.ts';

const COLUMNS: Column<Project>[] = [
  {
    title: 'Project',
    isWide: true,
    cell: ({ name, description }) => (
      <Named
        name={
          <Link to="/settings/projects/$name" params={{ name }}>
            {name}
          </Link>
        }
      >
        {description}
      </Named>
    ),
  },
  { title: 'Your role', cell: ({ role }) => <Badge>{role}</Badge> },
  { title: 'Made', isMinor: true, cell: ({ createdAt }) => <When at={createdAt} /> },
  buttonsColumn(({ name }) => (
    <LinkButton to="/settings/projects/$name" params={{ name }} aria-label={`Members of ${name}`}>
      Members
    </LinkButton>
  )),
];

export function ProjectsPage(): ReactNode {
  const { me, projects } = useSession();
  const [isAdding, setAdding] = useState(false);
  return (
    <Page
      title="Projects"
      actions={
        me.isAdmin && (
          <Button kind="primary" icon={Plus} onClick={() => setAdding(true)}>
            New project
          </Button>
        )
      }
    >
      <p className="soft">A project owns runs, jobs and secrets. A server works only for its own projects.</p>
      <Card isFlush>
        <LongTable
          label="Projects"
          items={projects}
          keyOf={({ name }) => name}
          columns={COLUMNS}
          empty={null}
        />
      </Card>
      {isAdding && <NewProjectDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}

function NewProjectDialog({ onClose }: { onClose(): void }): ReactNode {
  const navigate = useNavigate();
  const { values, text } = useDraft({ name: '', description: '' });
  const create = useAction(() => api.projects.$post({ json: values }), {
    isInForm: true,
    onDone: async () => {
      // Its page finds it in the session.
      await refresh(['all']);
      await navigate({ to: '/settings/projects/$name', params: { name: values.name } });
    },
  });
  return (
    <Dialog title="New project" onClose={onClose}>
      <Form action={create} submit="Make the project" onSubmit={create.mutate}>
        <Field label="Name" hint="Small letters, digits, dashes and underscores. It cannot be changed later.">
          <Input required {...text('name')} />
        </Field>
        <Field label="Description">
          <Input {...text('description')} />
        </Field>
      </Form>
    </Dialog>
  );
}
