import { Link, useNavigate, useParams, useSearch } from '@tanstack/react-router';
import { Download, Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { CatalogDetails } from '../../../../shared/api/catalog.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { CodeEditor } from '../../jobs/code/code-editor.tsx';
import { Button, LinkButton } from '../../ui/button.tsx';
import { CopyButton } from '../../ui/code.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { Card, Columns, Facts, Page } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { AppIcon } from '../app-icon.tsx';
import apps from '../apps.module.css';
import { InstallTable } from '../installs/install-table.tsx';
import { about, templateApi, useCatalogProject, useInstalls, useTemplate } from '../requests.ts';
import { CATEGORY_LABELS } from '../words.ts';
import css from './catalog.module.css';
import { DetectionCard } from './detection-card.tsx';
import { MethodsCard } from './methods-card.tsx';

export function TemplatePage(): ReactNode {
  const { id } = useParams({ from: '/catalog/$id' });
  const { server } = useSearch({ from: '/catalog/$id' });
  const navigate = useNavigate();
  const project = useCatalogProject();
  const mayInstall = useSession().can('write:installs', project);
  const remove = useAction(() => templateApi.$delete(about({ id, project })), {
    done: `Removed the template ${id}.`,
    onDone: () => navigate({ to: '/catalog' }),
  });
  const query = useTemplate(project, id, !remove.isPending && !remove.isSuccess);
  const template = query.data;
  const askToRemove = async (): Promise<void> => {
    const body = `It leaves the catalogue of ${project}. Apps that were installed from it stay as they are.`;
    if (await confirm({ title: `Remove the template ${id}?`, body, yes: 'Remove' })) remove.mutate();
  };
  const actions = template && mayInstall && (
    <>
      {template.source === 'project' && (
        <Button kind="danger" icon={Trash2} onClick={askToRemove}>
          Remove
        </Button>
      )}
      <LinkButton icon={Pencil} to="/catalog/$id/edit" params={{ id }}>
        {template.source === 'project' ? 'Edit' : 'Customise'}
      </LinkButton>
      <LinkButton
        kind="primary"
        icon={Download}
        to="/catalog/$id/install"
        params={{ id }}
        search={{ on: server }}
      >
        Install
      </LinkButton>
    </>
  );
  return (
    <Page title={template?.name ?? id} parent={<Link to="/catalog">Apps</Link>} actions={actions}>
      <Loaded query={query}>
        {(loaded) => (
          <>
            <Summary template={loaded} project={project} />
            <Columns min={420}>
              <MethodsCard template={loaded} mayInstall={mayInstall} server={server} />
              {mayInstall && <DetectionCard key={project} id={id} project={project} />}
            </Columns>
            <WhereInstalled id={id} project={project} />
            <Card
              title="The template's file"
              actions={<CopyButton text={loaded.text} label="Copy the file" />}
            >
              <CodeEditor label="Its text" language="yaml" value={loaded.text} />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Summary({ template, project }: { template: CatalogDetails; project: string }): ReactNode {
  const { icon, description, version, category, difficulty, memory, homepage, source, tags } = template;
  return (
    <Card>
      <div className={apps.withIcon}>
        <AppIcon name={icon} />
        <p>{description}</p>
      </div>
      <Facts
        of={{
          Version: version,
          Category: CATEGORY_LABELS[category],
          Difficulty: difficulty,
          'Memory needed': memory,
          Template: source === 'shipped' ? 'Comes with Drover' : `Of the project ${project}`,
          Homepage: homepage && (
            <a href={homepage} target="_blank" rel="noreferrer">
              {homepage}
            </a>
          ),
          Tags: tags.length > 0 && (
            <span className={css.tags}>
              {tags.map((tag) => (
                <Link key={tag} to="/catalog" search={{ tags: tag }}>
                  {tag}
                </Link>
              ))}
            </span>
          ),
        }}
      />
    </Card>
  );
}

function WhereInstalled({ id, project }: { id: string; project: string }): ReactNode {
  const query = useInstalls({ project, template: id });
  const empty = <Empty title="Drover has not installed it anywhere" />;
  return (
    <Card title="Installed" isFlush>
      <Loaded query={query}>{(installs) => <InstallTable installs={installs} empty={empty} />}</Loaded>
    </Card>
  );
}
