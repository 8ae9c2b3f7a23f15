import type { CatalogDetails, CatalogEntry } from '../../shared/api/catalog.ts';
import { fill, placeholdersIn } from '../../shared/catalog/placeholders.ts';
import { stepsOf } from '../../shared/catalog/recipe.ts';
import { defaultValues, settingsOf } from '../../shared/catalog/settings.ts';
import type { Method, Template } from '../../shared/catalog/template.ts';
import type { FoundTemplate } from './catalog.ts';

const METHOD_LABELS: Record<Method['type'], string> = {
  compose: 'Docker Compose',
  package: 'Package manager',
  binary: 'Download',
  script: 'Script',
  shell: 'Shell commands',
  kubernetes: 'Kubernetes',
};

export function entryOf({ template, source }: FoundTemplate): CatalogEntry {
  const { id, name, description, category, tags, version, difficulty, icon, homepage } = template;
  return {
    ...{ id, name, description, category, tags, version, difficulty, source },
    icon: icon ?? null,
    homepage: homepage ?? null,
    methods: template.methods.map((method) => methodView(template, method)),
  };
}

export function detailsOf(found: FoundTemplate): CatalogDetails {
  const { template, text } = found;
  const methods = template.methods.map((method) => ({
    ...methodView(template, method),
    settings: settingsOf(template, method),
    images: imagesOf(template, method),
  }));
  return { ...entryOf(found), memory: template.memory ?? null, methods, text };
}

function methodView(template: Template, method: Method): CatalogEntry['methods'][number] {
  const { id, type, label = METHOD_LABELS[type] } = method;
  return { id, type, label, recommended: method === template.methods[0], steps: stepsOf(template, method) };
}

/** With the default settings. A placeholder that has no default stays. */
function imagesOf(template: Template, method: Method): string[] {
  const containers =
    method.type === 'compose' ? method.compose.services : method.type === 'kubernetes' && method.workloads;
  const defaults = defaultValues(template, method);
  const images = Object.values<{ image?: unknown } | null>(Object(containers)).flatMap((container) => {
    const image = container?.image;
    if (typeof image !== 'string') return [];
    const kept = Object.fromEntries(placeholdersIn(image).map((key) => [key, `{{${key}}}`]));
    return fill(image, { ...kept, ...defaults });
  });
  return [...new Set(images)];
}
