import { Link, useNavigate } from '@tanstack/react-router';
import { TextCursorInput } from 'lucide-react';
import { Fragment, type ReactNode, useState } from 'react';
import { IconButton } from '../ui/button.tsx';
import { Input } from '../ui/form.tsx';
import type { Place } from './place.ts';
import css from './remote.module.css';

/** The way up to each folder above, and a field for going anywhere. */
export function PathBar({ place: { server, path } }: { place: Place }): ReactNode {
  const navigate = useNavigate();
  const [draft, setDraft] = useState<string>();
  const linkTo = (to: string) =>
    ({ to: '/servers/$name/files', params: { name: server.name }, search: { path: to } }) as const;
  const names = path.split('/');

  return (
    <>
      {draft === undefined ? (
        <nav className={css.crumbs} aria-label="Path">
          <Link {...linkTo('/')} aria-label="Root folder">
            /
          </Link>
          {names.map((name, index) => {
            const upToHere = names.slice(0, index + 1).join('/');
            return (
              name && (
                <Fragment key={upToHere}>
                  {names.slice(0, index).some(Boolean) && <span className="soft">/</span>}
                  <Link {...linkTo(upToHere)}>{name}</Link>
                </Fragment>
              )
            );
          })}
        </nav>
      ) : (
        <form
          className={css.go}
          onSubmit={(event) => {
            event.preventDefault();
            setDraft(undefined);
            void navigate(linkTo(draft));
          }}
        >
          <Input
            isCode
            autoFocus
            aria-label="Path"
            value={draft}
            onChange={setDraft}
            onFocus={({ target }) => target.select()}
            onKeyDown={({ key }) => key === 'Escape' && setDraft(undefined)}
          />
        </form>
      )}
      <IconButton
        icon={TextCursorInput}
        label="Type a path"
        aria-pressed={draft !== undefined}
        onClick={() => setDraft(draft === undefined ? path : undefined)}
      />
    </>
  );
}
