import type { ReactNode } from 'react';
import { useSession } from '../client/session.ts';
import { Checkbox } from '../ui/form.tsx';
import css from './servers.module.css';

export function ProjectsField({
  value,
  onChange,
}: {
  value: string[];
  onChange(names: string[]): void;
}): ReactNode {
  return (
    <fieldset className={css.projects}>
      <legend>Works for the projects</legend>
      {useSession().projects.map(({ name }) => (
        <Checkbox
          key={name}
          label={name}
          checked={value.includes(name)}
          onChange={(isChecked) =>
            onChange(isChecked ? [...value, name] : value.filter((each) => each !== name))
          }
        />
      ))}
    </fieldset>
  );
}
