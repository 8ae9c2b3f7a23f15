import { Link, useParams } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import { useSession } from '../../client/session.ts';
import { MaintainersOnly, useDraftProject } from '../../jobs/project-field.tsx';
import { Page } from '../../ui/layout.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import { useCatalogProject, useTemplate } from '../requests.ts';
import { TemplateEditor } from './template-editor.tsx';

const EXAMPLE = `id: my-app
name: My app
description: What it is for, in a sentence.
category: service
version: "1.0.0"
proxy:
  port: 8080
health:
  path: /
methods:
  - id: compose
    type: compose
    compose:
      services:
        app:
          image: registry.example.com/my-app:{{version}}
          restart: unless-stopped
          ports: ["127.0.0.1:{{port}}:8080"]
`;
const refusal = <MaintainersOnly what="Changing templates" />;

export function NewTemplatePage(): ReactNode {
  const home = useDraftProject(undefined, 'write:installs');
  return (
    <Page title="New template" parent={<Link to="/catalog">Apps</Link>}>
      {home ? <TemplateEditor home={home} saved={EXAMPLE} /> : refusal}
    </Page>
  );
}

export function EditTemplatePage(): ReactNode {
  const { id } = useParams({ from: '/catalog/$id/edit' });
  const project = useCatalogProject();
  const query = useTemplate(project, id);
  const mayEdit = useSession().can('write:installs', project);
  const parent = (
    <Link to="/catalog/$id" params={{ id }}>
      {query.data?.name ?? id}
    </Link>
  );
  return (
    <Page title="Edit the template" parent={parent}>
      {mayEdit ? (
        <Loaded query={query}>
          {({ source, text }) => (
            <>
              {source === 'shipped' && (
                <Notice>
                  It comes with Drover. Your copy takes its place in {project} until you remove it, or stands
                  beside it if you change its id.
                </Notice>
              )}
              <TemplateEditor home={project} id={id} saved={text} />
            </>
          )}
        </Loaded>
      ) : (
        refusal
      )}
    </Page>
  );
}
