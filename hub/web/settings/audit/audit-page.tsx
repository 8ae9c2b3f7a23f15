import { ChevronRight, ScrollText } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { AuditEntry } from '../../../../shared/api/identity.ts';
import { api, read } from '../../client/api.ts';
import { usePages } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { FilterInput } from '../../ui/filter-input.tsx';
import { Select } from '../../ui/form.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { Empty, Loaded, More, Notice } from '../../ui/states.tsx';
import { type Column, Table } from '../../ui/table.tsx';
import { When } from '../../ui/time.tsx';
import { buttonsColumn, Named } from '../parts/tables.tsx';
import { useFilters } from '../parts/use-filters.ts';
import css from './audit.module.css';
import { EntryDialog, OUTCOMES, Outcome } from './entry-dialog.tsx';
import { parseInstant } from './parse-instant.ts';

const TEXT_FILTERS = [
  { name: 'actor', label: 'Who', placeholder: 'Who: a whole name' },
  { name: 'action', label: 'Action', placeholder: 'Action: run, or run.create' },
  { name: 'target', label: 'Target', placeholder: 'Target: a whole name or id' },
  { name: 'since', label: 'Since', placeholder: 'Since: 24h, or 2027-03-14' },
  { name: 'until', label: 'Until', placeholder: 'Until: 1h, or 2027-03-14 09:30' },
];

const COLUMNS: Column<AuditEntry>[] = [
  { title: 'When', isMinor: true, cell: ({ timestamp }) => <When at={timestamp} /> },
  {
    title: 'What',
    isWide: true,
    cell: (entry) => <Summary entry={entry} />,
  },
  { title: 'Project', isMinor: true, cell: ({ project }) => project },
  { title: 'From', isMinor: true, cell: ({ ip }) => <code>{ip}</code> },
  { title: 'Outcome', cell: (entry) => <Outcome of={entry} /> },
];

export function AuditPage(): ReactNode {
  const { project, can } = useSession();
  const [filters, filter] = useFilters();
  const { actor, action, target, since, until } = filters;
  const outcome = OUTCOMES.find((each) => each === filters.outcome);
  const [open, setOpen] = useState<AuditEntry>();
  const isAllowed = can('admin:project');
  const query = usePages<AuditEntry>(
    ['settings', 'audit', project, actor, action, target, outcome, since, until],
    async (cursor) => {
      const period = { since: since && parseInstant(since), until: until && parseInstant(until) };
      return read(
        api['audit-logs'].$get({ query: { project, actor, action, target, outcome, cursor, ...period } }),
      );
    },
    { on: ['clock'], keepsLast: true, enabled: isAllowed },
  );
  if (!isAllowed) {
    return (
      <Page title="Audit log">
        <Notice>You are not an admin of {project}. Choose another project, or all of them.</Notice>
      </Page>
    );
  }
  const names = ['outcome', ...TEXT_FILTERS.map(({ name }) => name)];
  const isFiltered = names.some((name) => filters[name]);
  const clear = (): void => filter(Object.fromEntries(names.map((name) => [name, undefined])));
  const buttons = buttonsColumn((entry: AuditEntry) => (
    <IconButton icon={ChevronRight} label={`Details of ${entry.action}`} onClick={() => setOpen(entry)} />
  ));
  return (
    <Page title="Audit log" actions={isFiltered && <Button onClick={clear}>Clear the filters</Button>}>
      <p className="soft">
        Every change, run, sign-in and refusal. No password or secret's value is recorded.
      </p>
      <div className={css.filters}>
        {TEXT_FILTERS.map(({ name, ...rest }) => (
          <FilterInput
            key={name}
            {...rest}
            value={filters[name]}
            onChange={(value) => filter({ [name]: value })}
          />
        ))}
        <Select
          aria-label="Outcome"
          options={[{ value: '', label: 'Any outcome' }, ...OUTCOMES]}
          value={outcome ?? ''}
          onChange={(value) => filter({ outcome: value })}
        />
      </div>
      <Card isFlush>
        <Loaded query={query}>
          {(entries) => (
            <Table
              label="Audit log"
              items={entries}
              keyOf={({ id }) => id}
              columns={[...COLUMNS, buttons]}
              empty={
                <Empty icon={ScrollText} title={isFiltered ? 'No entry matches' : 'No entries yet'}>
                  {isFiltered && 'A name or a target must be given whole.'}
                </Empty>
              }
            />
          )}
        </Loaded>
        <More of={query} />
      </Card>
      {open && <EntryDialog entry={open} onClose={() => setOpen(undefined)} />}
    </Page>
  );
}

function Summary({ entry: { timestamp, action, actor, target, details } }: { entry: AuditEntry }): ReactNode {
  const parts = new Set([actor ?? 'someone unknown', target, details.command ?? details.job]);
  return (
    <Named name={action}>
      <span className="clip">{[...parts].filter((part) => typeof part === 'string').join(' · ')}</span>
      <span className={css.whenNarrow}>
        <When at={timestamp} />
      </span>
    </Named>
  );
}
