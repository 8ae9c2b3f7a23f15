import { useParams } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import { useSession } from '../../client/session.ts';
import { Page } from '../../ui/layout.tsx';
import { Loaded, Loading, Notice } from '../../ui/states.tsx';
import { JobLink } from '../job-link.tsx';
import { MaintainersOnly } from '../project-field.tsx';
import { useJob } from '../saved-jobs.ts';
import { JobEditor } from './job-editor.tsx';

export function EditJobPage(): ReactNode {
  const { owner: project, name } = useParams({ from: '/jobs/$owner/$name/edit' });
  const mayWrite = useSession().can('write:jobs', project);
  return (
    <Page title="Edit" parent={<JobLink project={project} name={name} namesProject />}>
      {mayWrite ? <Editing key={`${project}/${name}`} project={project} name={name} /> : <MaintainersOnly />}
    </Page>
  );
}

function Editing(job: { project: string; name: string }): ReactNode {
  const query = useJob(job);
  // What another page left behind may be an older version.
  if (!query.isFetchedAfterMount) return <Loading />;
  if (!query.data) return <Loaded query={query}>{() => null}</Loaded>;
  // The draft stays, even if the job has been deleted meanwhile.
  return (
    <>
      {query.error && <Notice tone="warn">{query.error.message}</Notice>}
      <JobEditor start={query.data} latest={query.data} />
    </>
  );
}
