import type { ReactNode } from 'react';
import type { WrittenParameter } from '../../../shared/api/templates.ts';
import { Table } from '../ui/table.tsx';
import css from './jobs.module.css';

export function ParameterTable({ parameters }: { parameters: WrittenParameter[] }): ReactNode {
  return (
    <Table
      label="Parameters"
      items={parameters}
      keyOf={({ name }) => name}
      empty={null}
      columns={[
        { title: 'Name', cell: ({ name }) => <code>{name}</code> },
        { title: 'Type', isMinor: true, cell: ({ type = 'text' }) => type },
        {
          title: 'About',
          isWide: true,
          cell: ({ label, description, required, options, validation, default: usual }) => (
            <>
              {description ?? label}
              <div className={css.note}>
                {[
                  required && 'Required',
                  usual !== undefined && `Default: ${usual}`,
                  options && `One of ${options.join(', ')}`,
                  validation && `Must match ${validation}`,
                ]
                  .filter(Boolean)
                  .join(' · ')}
              </div>
            </>
          ),
        },
      ]}
    />
  );
}
