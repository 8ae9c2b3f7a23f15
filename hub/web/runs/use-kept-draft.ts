import { useLocation } from '@tanstack/react-router';
import { type Dispatch, type SetStateAction, useEffect, useState } from 'react';
import { useSession } from '../client/session.ts';
import { recall, remember } from '../client/storage.ts';
import type { Draft } from './draft.ts';

const KEY = 'drover-run-draft';

interface Composed {
  draft: Draft;
  /** Only once it has been chosen. */
  project?: string | undefined;
}

/** The last form of this tab is there again after a reload or Back. Any other way to it starts from `first`. */
export function useKeptDraft(first: Composed): [Composed, Dispatch<SetStateAction<Composed>>] {
  const { me } = useSession();
  const { pathname, state } = useLocation();
  const visit = `${me.user?.username} ${state.__TSR_key}`;
  const [composed, setComposed] = useState<Composed>(() => {
    const kept = JSON.parse(recall(KEY, 'sessionStorage') ?? '{}');
    return kept.visit === visit ? { draft: { ...first.draft, ...kept.draft }, project: kept.project } : first;
  });
  // The address moves on while the next view loads.
  const [ownPath] = useState(pathname);
  useEffect(() => {
    if (pathname === ownPath) remember(KEY, JSON.stringify({ visit, ...composed }), 'sessionStorage');
  }, [visit, composed, pathname, ownPath]);
  return [composed, setComposed];
}
