import { Store, useStore } from '../client/store.ts';

const KEY = 'drover-output';
const DEFAULTS = { isTerminal: false, isWrapped: true, hasTimes: false };

/** How this browser shows any output. */
export type Preferences = typeof DEFAULTS;

const preferences = new Store(saved());

export function usePreferences(): Preferences {
  return useStore(preferences);
}

export function prefer(change: Partial<Preferences>): void {
  preferences.set({ ...preferences.value, ...change });
  try {
    localStorage.setItem(KEY, JSON.stringify(preferences.value));
  } catch {
    // Where storage is blocked, the choice lasts as long as the page.
  }
}

function saved(): Preferences {
  try {
    return { ...DEFAULTS, ...JSON.parse(localStorage.getItem(KEY) ?? '{}') };
  } catch {
    return DEFAULTS;
  }
}
