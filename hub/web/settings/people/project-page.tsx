import { Link, useNavigate, useParams } from '@tanstack/react-router';
import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { DEFAULT_PROJECT } from '../../../../shared/rights.ts';
import { plural } from '../../../../shared/units.ts';
import { api, segment } from '../../client/api.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Button, LinkButton } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { Card, Columns, Facts, Page } from '../../ui/layout.tsx';
import { Empty } from '../../ui/states.tsx';
import { countServers } from '../parts/count-servers.ts';
import { Members } from './members.tsx';
import { ROLE_MEANINGS } from './rights.tsx';

export function ProjectPage(): ReactNode {
  const { name } = useParams({ from: '/settings/projects/$name' });
  const { me, projects } = useSession();
  const project = projects.find((each) => each.name === name);
  const parent = (
    <Link to="/settings/projects" activeOptions={{ exact: true }}>
      Projects
    </Link>
  );
  if (!project) {
    return (
      <Page title={name} parent={parent}>
        <Card>
          <Empty title="No such project">It does not exist, or you have no role in it.</Empty>
        </Card>
      </Page>
    );
  }
  return (
    <Page
      title={name}
      parent={parent}
      actions={
        <>
          <LinkButton to="/servers" search={{ project: name }}>
            Its servers
          </LinkButton>
          {me.isAdmin && name !== DEFAULT_PROJECT && <DeleteProject name={name} />}
        </>
      }
    >
      {project.description && <p className="soft">{project.description}</p>}
      <Members project={name} />
      <Card title="What each role may do">
        <Columns min={190}>
          {Object.entries(ROLE_MEANINGS).map(([role, meaning]) => (
            <Facts key={role} of={{ [role]: meaning }} />
          ))}
        </Columns>
      </Card>
    </Page>
  );
}

function DeleteProject({ name }: { name: string }): ReactNode {
  const navigate = useNavigate();
  const { project: shown } = useSession();
  const remove = useAction(
    async () => {
      // First, or this page would ask for the members of a project that has gone.
      await navigate({ to: '/settings/projects', search: { project: shown === name ? undefined : shown } });
      await api.projects[':project'].$delete({ param: { project: segment(name) }, query: { force: 'true' } });
    },
    { done: `Deleted the project ${name}.` },
  );
  const ask = useAction(async () => {
    const servers = plural(await countServers(name), 'server');
    const body = `Its runs, output, artifacts, jobs, schedules, secrets and roles are deleted for good. ${servers} will stop working for it.`;
    if (await confirm({ title: `Delete the project ${name}?`, body, yes: 'Delete it all' })) remove.mutate();
  });
  return (
    <Button kind="danger" icon={Trash2} disabled={remove.isPending} onClick={() => ask.mutate()}>
      Delete the project
    </Button>
  );
}
