const SECTIONS = [{ to: '/settings', label: 'Account' }] as const;

/** The parts of the settings that this person may open. */
export function useSections(): (typeof SECTIONS)[number][] {
  return [...SECTIONS];
}
