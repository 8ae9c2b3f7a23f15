import { Link, useNavigate, useSearch } from '@tanstack/react-router';
import { Activity, Bell, Database, type LucideIcon, Wrench } from 'lucide-react';
import type { ReactNode } from 'react';
import type { JobTemplate } from '../../../../shared/api/templates.ts';
import { api, read, readAll } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { Labels } from '../../ui/badges.tsx';
import { LinkButton } from '../../ui/button.tsx';
import { FilterInput } from '../../ui/filter-input.tsx';
import { Choice } from '../../ui/form.tsx';
import { Page, Row } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { TemplateDialog } from './template-dialog.tsx';
import css from './templates.module.css';

const CATEGORIES: Record<JobTemplate['category'], { label: string; icon: LucideIcon }> = {
  monitoring: { label: 'Monitoring', icon: Activity },
  maintenance: { label: 'Maintenance', icon: Wrench },
  data: { label: 'Data', icon: Database },
  notification: { label: 'Notification', icon: Bell },
};
const CHOICES = [
  { value: '', label: 'All' },
  ...Object.entries(CATEGORIES).map(([value, { label }]) => ({ value, label })),
];

export function TemplatesPage(): ReactNode {
  const { text, category, use } = useSearch({ from: '/templates' });
  const navigate = useNavigate({ from: '/templates' });
  const show = (change: object) =>
    navigate({ search: (old) => ({ ...old, ...change }), replace: true, resetScroll: false });
  const templates = useAnswer(
    ['templates'],
    async () => (await readAll((query) => read(api['job-templates'].$get({ query })))) as JobTemplate[],
    { on: 'never' },
  );
  const chosen = templates.data?.find(({ name }) => name === use);
  const words = (text ?? '').toLowerCase().split(/\s+/);
  const isWanted = (template: JobTemplate): boolean =>
    template.category === (category ?? template.category) &&
    words.every((word) =>
      `${template.name} ${template.description} ${template.programs}`.toLowerCase().includes(word),
    );
  return (
    <Page title="Templates" parent={<Link to="/jobs">Jobs</Link>}>
      <p className="soft">
        Ready-made Python jobs. Using one makes a job of your own, which no upgrade touches.
      </p>
      <Row>
        <FilterInput label="Search templates" value={text} onChange={(text) => show({ text })} />
        <Choice
          label="Category"
          value={category ?? ''}
          options={CHOICES}
          onChange={(category) => show({ category })}
        />
      </Row>
      <Loaded query={templates}>{(all) => <Gallery templates={all.filter(isWanted)} />}</Loaded>
      {chosen && (
        <TemplateDialog key={chosen.name} template={chosen} onClose={() => show({ use: undefined })} />
      )}
    </Page>
  );
}

function Gallery({ templates }: { templates: JobTemplate[] }): ReactNode {
  if (templates.length === 0)
    return (
      <Empty title="No template matches" action={<LinkButton to="/templates">Show them all</LinkButton>} />
    );
  return Object.entries(CATEGORIES).map(([category, { label, icon: Icon }]) => {
    const own = templates.filter((template) => template.category === category);
    return (
      own.length > 0 && (
        <section key={category} aria-label={label}>
          <h2 className={css.category}>
            <Icon /> {label}
          </h2>
          <div className={css.gallery}>
            {own.map(({ name, description, programs }) => (
              <Link
                key={name}
                className={css.template}
                from="/templates"
                search={(old) => ({ ...old, use: name })}
                resetScroll={false}
              >
                <span className="strong">{name}</span>
                <span className="soft">{description}</span>
                <Labels of={programs} />
              </Link>
            ))}
          </div>
        </section>
      )
    );
  });
}
