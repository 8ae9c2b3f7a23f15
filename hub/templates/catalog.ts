import type { Page } from '../../shared/api/fields.ts';
import { type JobTemplate, type JobTemplateQuery, TEMPLATE_CATEGORIES } from '../../shared/api/templates.ts';
import { notFound } from '../api-error.ts';
import { toPage } from '../http/paging.ts';
import { assemble } from './assemble.ts';
import { data } from './data.ts';
import { maintenance } from './maintenance.ts';
import { monitoring } from './monitoring.ts';
import { notification } from './notification.ts';
import type { Template } from './template.ts';

const BY_CATEGORY = { monitoring, maintenance, data, notification };

const ENTRIES = TEMPLATE_CATEGORIES.flatMap((category) =>
  BY_CATEGORY[category].map((template) => ({ category, template, place: `${category}/${template.name}` })),
).sort((a, b) => (a.place < b.place ? -1 : 1));

/** By category, and then by name. */
export function listTemplates({
  category,
  search = '',
  cursor = '',
  limit,
}: JobTemplateQuery): Page<JobTemplate> {
  const found = ENTRIES.filter(
    (entry) =>
      entry.place > cursor &&
      (!category || entry.category === category) &&
      `${entry.template.name} ${entry.template.description}`.toLowerCase().includes(search.toLowerCase()),
  );
  return toPage(found, limit, ({ place }) => place, present);
}

export function requireTemplate(name: string): JobTemplate {
  const entry = ENTRIES.find(({ template }) => template.name === name);
  if (!entry) throw notFound(`There is no template ${name}. List them with: drover templates`);
  return present(entry);
}

function present({
  category,
  template,
}: {
  category: JobTemplate['category'];
  template: Template;
}): JobTemplate {
  const { name, description, source, programs = [], isHarmless, params, ...settings } = template;
  return {
    name,
    category,
    description,
    programs: ['python3', ...programs],
    definition: {
      name,
      description,
      category,
      language: 'python',
      ...settings,
      // Whoever runs a job chooses its parameters, and these would give an operator what only a maintainer has.
      ...(!isHarmless && { runBy: { role: 'maintainer' } }),
      params,
      script: assemble(source),
    },
  };
}
