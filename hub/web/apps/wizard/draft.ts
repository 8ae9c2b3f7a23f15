import { useState } from 'react';
import type { PullPolicy } from '../../../../shared/containers/spec.ts';
import { useSession } from '../../client/session.ts';
import { recall, remember } from '../../client/storage.ts';

const KEY = 'drover-app-draft';

export interface Draft {
  on: string;
  name: string;
  method: string;
  /** Only the settings that were touched. */
  values: Record<string, string>;
  passwords: Record<string, string>;
  installMissing: boolean;
  keepsOnFailure: boolean;
  pull: PullPolicy;
  /** A reload has dropped passwords that were typed. */
  hasLostPasswords: boolean;
}

export interface Drafting {
  draft: Draft;
  change(part: Partial<Draft>): void;
  /** Once it has been sent. */
  discard(): void;
}

const BLANK: Draft = {
  on: '',
  name: '',
  method: '',
  values: {},
  passwords: {},
  installMissing: false,
  keepsOnFailure: false,
  pull: 'missing',
  hasLostPasswords: false,
};

interface Kept {
  owner: string;
  /** What the address gave when the draft was last changed. */
  given: string;
  draft: Draft;
}

/** The only place outside the form that has its passwords. */
let inMemory: Kept | undefined;

/**
 * The tab keeps its last wizard's draft, so it is there after Back, and without its passwords after a reload.
 * `given` is from the address, and wins over the draft if it has changed since.
 */
export function useDraft(subject: string, given: Partial<Draft> = {}): Drafting {
  const owner = `${useSession().me.name} ${subject}`;
  const [draft, setDraft] = useState<Draft>(() => {
    const kept: Partial<Kept> = inMemory ?? JSON.parse(recall(KEY, 'sessionStorage') || '{}');
    if (kept.owner !== owner) return { ...BLANK, ...given };
    return { ...BLANK, ...kept.draft, ...(kept.given !== JSON.stringify(given) && given) };
  });
  const change = (part: Partial<Draft>): void => {
    const next = { ...draft, ...part };
    const hasLostPasswords = next.hasLostPasswords || Object.values(next.passwords).some(Boolean);
    inMemory = { owner, given: JSON.stringify(given), draft: next };
    const stored: Kept = { ...inMemory, draft: { ...next, passwords: {}, hasLostPasswords } };
    remember(KEY, JSON.stringify(stored), 'sessionStorage');
    setDraft(next);
  };
  const discard = (): void => {
    inMemory = undefined;
    remember(KEY, '', 'sessionStorage');
  };
  return { draft, change, discard };
}
