import { type ReactNode, useId } from 'react';
import type { SecretScope } from '../../../../shared/api/secrets.ts';
import { SERVER_NAME } from '../../../../shared/names.ts';
import { api, read } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';
import { Field, Input, Select } from '../../ui/form.tsx';
import { Columns } from '../../ui/layout.tsx';
import { useDebounced } from '../../ui/use-debounced.ts';
import type { SecretPlace } from './secret-routes.ts';

const MAX_SUGGESTIONS = '20';

/** Of several with one name, the first here wins. */
export const SECRET_SCOPES: Record<SecretScope, { label: string; hint: string }> = {
  user: { label: 'Only me', hint: 'For commands that you or your keys run, and never for a saved job.' },
  server: { label: 'A server', hint: 'For any task there that names it.' },
  project: { label: 'A project', hint: 'For its runs that name it.' },
  hub: { label: 'Every project', hint: "Any project's maintainers can read it." },
};

export function useFirstPlace(): SecretPlace {
  const { can, projectFor } = useSession();
  return can('write:secrets')
    ? { name: '', scope: 'project', owner: projectFor('write:secrets') }
    : { name: '', scope: 'user', owner: null };
}

/** A new secret's name, and whom it is for. */
export function PlaceFields({
  place,
  onChange,
}: {
  place: SecretPlace;
  onChange(place: SecretPlace): void;
}): ReactNode {
  const { me, projectsWith, projectFor } = useSession();
  const { name, scope, owner } = place;
  const projects = projectsWith('write:secrets');
  const allowed = { user: true, project: projects.length > 0, server: me.isAdmin, hub: me.isAdmin };
  const preferred = projects.find((project) => project === projectFor('write:secrets')) ?? projects[0];
  const setScope = (chosen: string): void =>
    onChange({
      name,
      scope: chosen as SecretScope,
      owner: chosen === 'project' ? (preferred ?? null) : null,
    });
  const ownerProps = {
    value: owner ?? '',
    onChange: (value: string) => onChange({ ...place, owner: value.trim() }),
  };
  return (
    <>
      <Field label="Name" hint="It is the name of the variable too.">
        <Input
          isCode
          required
          value={name}
          onChange={(value) => onChange({ ...place, name: value.trim() })}
        />
      </Field>
      <Columns min={180}>
        <Field label="For" hint={SECRET_SCOPES[scope].hint}>
          <Select
            options={Object.entries(SECRET_SCOPES)
              .filter(([value]) => allowed[value as SecretScope])
              .map(([value, { label }]) => ({ value, label }))}
            value={scope}
            onChange={setScope}
          />
        </Field>
        {scope === 'project' && (
          <Field label="Project">
            <Select options={projects} {...ownerProps} />
          </Field>
        )}
        {scope === 'server' && <ServerField {...ownerProps} />}
      </Columns>
    </>
  );
}

function ServerField(props: { value: string; onChange(value: string): void }): ReactNode {
  const list = useId();
  const typed = useDebounced(props.value);
  const on = SERVER_NAME.test(typed) ? `${typed}*` : undefined;
  const { data } = useAnswer(
    ['settings', 'server names', on],
    () => read(api.servers.$get({ query: { on, limit: MAX_SUGGESTIONS } })),
    { keepsLast: true },
  );
  return (
    <Field label="Server">
      <Input required list={list} {...props} />
      <datalist id={list}>
        {data?.items.map(({ id, name }) => (
          <option key={id} value={name} />
        ))}
      </datalist>
    </Field>
  );
}
