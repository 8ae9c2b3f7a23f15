import { Link } from '@tanstack/react-router';
import { Plus, SearchX, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { CatalogEntry } from '../../../../shared/api/catalog.ts';
import { useAnswer } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';
import { useFilters } from '../../settings/parts/use-filters.ts';
import { Badge } from '../../ui/badges.tsx';
import { Button, LinkButton } from '../../ui/button.tsx';
import { FilterInput } from '../../ui/filter-input.tsx';
import { Choice } from '../../ui/form.tsx';
import { Card, Row } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { AppIcon } from '../app-icon.tsx';
import apps from '../apps.module.css';
import { AppsPage } from '../apps-page.tsx';
import { readCatalog, useCatalogProject } from '../requests.ts';
import { CATEGORY_LABELS, SYSTEM_VERSION } from '../words.ts';
import css from './catalog.module.css';

const CATEGORY_CHOICES = [
  { value: '', label: 'All' },
  ...Object.entries(CATEGORY_LABELS).map(([value, label]) => ({ value, label })),
];

export function CatalogPage(): ReactNode {
  const { can, projects } = useSession();
  const project = useCatalogProject();
  const [{ text, category, tags }, change] = useFilters();
  const filter = { project, q: text, category: category as CatalogEntry['category'] | undefined, tags };
  const query = useAnswer(['catalog', filter], () => readCatalog(filter), { keepsLast: true });
  const chosen = tags?.split(',') ?? [];
  const toggle = (tag: string): void => {
    const next = chosen.includes(tag) ? chosen.filter((each) => each !== tag) : [...chosen, tag];
    change({ tags: next.join(',') || undefined });
  };
  const add = can('write:installs', project) && (
    <LinkButton icon={Plus} to="/catalog/templates/new">
      Add a template
    </LinkButton>
  );
  return (
    <AppsPage title="Apps" beside={projects.length > 1 && <Badge>for {project}</Badge>} actions={add}>
      <Row>
        <FilterInput label="Search the catalogue" value={text} onChange={(text) => change({ text })} />
        <Choice
          label="Category"
          value={category ?? ''}
          options={CATEGORY_CHOICES}
          onChange={(category) => change({ category })}
        />
        {chosen.map((tag) => (
          <Button key={tag} icon={X} aria-label={`Drop the tag ${tag}`} onClick={() => toggle(tag)}>
            {tag}
          </Button>
        ))}
      </Row>
      <Loaded query={query}>
        {(items) =>
          items.length === 0 ? (
            <Card>
              <Empty
                title="No app matches"
                icon={SearchX}
                action={<LinkButton to="/catalog">Show them all</LinkButton>}
              />
            </Card>
          ) : (
            <ul className={css.gallery} aria-label="Templates">
              {items.map((entry) => (
                <TemplateCard key={entry.id} entry={entry} chosen={chosen} onTag={toggle} />
              ))}
            </ul>
          )
        }
      </Loaded>
    </AppsPage>
  );
}

interface CardProps {
  entry: CatalogEntry;
  chosen: string[];
  onTag(tag: string): void;
}

function TemplateCard({ entry, chosen, onTag }: CardProps): ReactNode {
  const { id, name, icon, version, category, description, source, tags } = entry;
  return (
    <li>
      <div className={apps.withIcon}>
        <AppIcon name={icon} />
        <div>
          <h2>
            <Link to="/catalog/$id" params={{ id }}>
              {name}
            </Link>
          </h2>
          <small>
            {CATEGORY_LABELS[category]} ·{' '}
            {version === SYSTEM_VERSION ? "the system's version" : `version ${version}`}
            {source === 'project' && ' · your own'}
          </small>
        </div>
      </div>
      <p className="soft">{description}</p>
      <div className={css.tags}>
        {tags.map((tag) => (
          <button key={tag} type="button" aria-pressed={chosen.includes(tag)} onClick={() => onTag(tag)}>
            {tag}
          </button>
        ))}
      </div>
    </li>
  );
}
