import type { Template } from '../../shared/catalog/template.ts';

export interface CatalogFilter {
  q?: string | undefined;
  category?: string | undefined;
  /** With commas between them. */
  tags?: string | undefined;
}

/** It must have every word and every tag, whatever their case and accents. */
export function matches(template: Template, { q = '', category, tags = '' }: CatalogFilter): boolean {
  if (category !== undefined && template.category !== category) return false;
  const ownTags = template.tags.map(plain);
  const wantedTags = tags.split(',').map(plain).filter(Boolean);
  const { id, name, description } = template;
  const text = plain([id, name, description, template.category, ...template.tags].join(' '));
  const words = plain(q).split(/\s+/);
  return wantedTags.every((tag) => ownTags.includes(tag)) && words.every((word) => text.includes(word));
}

function plain(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase().trim();
}
