import type { ReactNode } from 'react';
import type { Install } from '../../../../shared/api/installs.ts';
import { Facts } from '../../ui/layout.tsx';
import css from '../apps.module.css';
import { Credentials } from './credentials.tsx';

/** An installed app's address, its template's notes, and what to sign in with. */
export function HowToUse({ install }: { install: Install }): ReactNode {
  const { id, url, notes, last } = install;
  const address = url && (
    <a href={url} target="_blank" rel="noreferrer">
      {url}
    </a>
  );
  return (
    <>
      {address && <Facts of={{ Address: address }} />}
      {notes && <p className={css.prose}>{notes.trim()}</p>}
      <Credentials key={`${id} ${last.id}`} install={install} />
    </>
  );
}
