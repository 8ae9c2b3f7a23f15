import { recall, remember } from '../client/storage.ts';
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
  remember(KEY, JSON.stringify(preferences.value));
}

function saved(): Preferences {
  try {
    return { ...DEFAULTS, ...JSON.parse(recall(KEY) ?? '{}') };
  } catch {
    return DEFAULTS;
  }
}
