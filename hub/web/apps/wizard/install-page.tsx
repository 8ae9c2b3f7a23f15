import { Link, useParams, useSearch } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { CatalogDetails } from '../../../../shared/api/catalog.ts';
import type { Install } from '../../../../shared/api/installs.ts';
import { appNameSchema } from '../../../../shared/catalog/template.ts';
import { api } from '../../client/api.ts';
import { useSession } from '../../client/session.ts';
import { MaintainersOnly } from '../../jobs/project-field.tsx';
import { Badge } from '../../ui/badges.tsx';
import { Checkbox, Field, Input, Select } from '../../ui/form.tsx';
import { Columns, Folded, Page } from '../../ui/layout.tsx';
import { Loaded } from '../../ui/states.tsx';
import { useCatalogProject, useInstall, useInstalls, useTemplate } from '../requests.ts';
import { useDraft } from './draft.ts';
import { PullField } from './pull-field.tsx';
import type { Sending } from './review.tsx';
import { ServersField } from './servers-field.tsx';
import { Wizard } from './wizard.tsx';

export function InstallPage(): ReactNode {
  const { id } = useParams({ from: '/catalog/$id/install' });
  const { from } = useSearch({ from: '/catalog/$id/install' });
  const { can, projects } = useSession();
  const project = useCatalogProject();
  const query = useTemplate(project, id);
  const parent = (
    <Link to="/catalog/$id" params={{ id }}>
      {query.data?.name ?? id}
    </Link>
  );
  return (
    <Page title="Install" parent={parent} beside={projects.length > 1 && <Badge>in {project}</Badge>}>
      {can('write:installs', project) ? (
        <Loaded query={query}>
          {(template) =>
            from ? (
              <Again key={from} id={from} {...{ project, template }} />
            ) : (
              <InstallWizard key={`${project} ${id}`} {...{ project, template }} />
            )
          }
        </Loaded>
      ) : (
        <MaintainersOnly what="Installing apps" />
      )}
    </Page>
  );
}

interface InstallProps {
  project: string;
  template: CatalogDetails;
  /** The removed app that it is to be like. */
  before?: Install;
}

function Again({ id, ...rest }: InstallProps & { id: string }): ReactNode {
  return <Loaded query={useInstall(id)}>{(before) => <InstallWizard before={before} {...rest} />}</Loaded>;
}

function InstallWizard({ project, template, before }: InstallProps): ReactNode {
  const { id, methods } = template;
  const { on, name, method: wanted } = useSearch({ from: '/catalog/$id/install' });
  const drafting = useDraft(`install ${id}`, {
    ...(before && { on: before.server, name: before.name, method: before.method, values: before.settings }),
    ...(on && { on }),
    ...(name && { name }),
    ...(wanted && { method: wanted }),
  });
  const { draft, change } = drafting;
  const existing = useInstalls({ project, template: id, state: 'all' }).data;
  const method = methods.find((each) => each.id === draft.method) ?? methods[0];
  if (!method) return null;
  const target = {
    template: id,
    method: method.id,
    on: draft.on.trim() || undefined,
    name: draft.name.trim() || undefined,
    onFailure: draft.keepsOnFailure ? 'keep' : 'rollback',
  } as const;
  const isSame = before && before.server === target.on && before.name === (target.name ?? id);
  const earlier = isSame ? { passwords: before.passwords.map(({ key }) => key) } : {};
  const sending: Sending = {
    verb: 'Install',
    existing,
    post: (request, header) =>
      api.installs.$post({ query: { project }, header, json: { ...target, ...request } }),
  };
  const above = (
    <>
      <ServersField project={project} value={draft.on} onChange={(on) => change({ on })} />
      <Columns min={300}>
        <Field
          label="Name"
          hint="To have it twice on a server, give each its own."
          problem={appNameSchema.safeParse(target.name ?? id).error?.issues[0]?.message}
        >
          <Input value={draft.name} placeholder={id} onChange={(name) => change({ name })} />
        </Field>
        <Field label="Method">
          <Select
            value={method.id}
            options={methods.map((each) => ({ value: each.id, label: each.label }))}
            onChange={(method) => change({ method })}
          />
        </Field>
      </Columns>
    </>
  );
  const below = (
    <Folded summary="More options">
      <Checkbox
        label="If a step fails, keep those before it, so that a retry begins there"
        checked={draft.keepsOnFailure}
        onChange={(keepsOnFailure) => change({ keepsOnFailure })}
      />
      {method.images.length > 0 && <PullField {...drafting} />}
    </Folded>
  );
  return <Wizard settings={method.settings} {...{ drafting, earlier, sending, above, below }} />;
}
