/** The views under Apps, in the order of their tabs. The palette offers them too. */
export const APP_SECTIONS = [
  { to: '/catalog', label: 'Catalogue' },
  { to: '/installs', label: 'Installed' },
  { to: '/installs/history', label: 'History' },
] as const;

/** The sidebar marks Apps on each of these. */
export function isAppSection(path: string): boolean {
  return /^\/(catalog|installs)(\/|$)/.test(path);
}
