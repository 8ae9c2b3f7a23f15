import type { CatalogEntry } from '../../../shared/api/catalog.ts';
import type { InstallAction } from '../../../shared/api/installs.ts';
import type { Setting } from '../../../shared/catalog/template.ts';

export const CATEGORY_LABELS: Record<CatalogEntry['category'], string> = {
  service: 'Services',
  'cli-tool': 'Command line',
  development: 'Development',
  monitoring: 'Monitoring',
  database: 'Databases',
  management: 'Management',
};

export const KIND_LABELS: Record<InstallAction['kind'], string> = {
  install: 'Install',
  reconfigure: 'Reconfigure',
  upgrade: 'Upgrade',
  rollback: 'Roll back',
  uninstall: 'Uninstall',
};

/** What a template gives as its version if the server's packages decide that. */
export const SYSTEM_VERSION = 'system';

/** `adminEmail`, without a label of its own, is `Admin email`. */
export function labelOf({ key, label }: Pick<Setting, 'key' | 'label'>): string {
  const words = key.replace(/[A-Z]/g, ' $&').toLowerCase();
  return label ?? words.charAt(0).toUpperCase() + words.slice(1);
}
