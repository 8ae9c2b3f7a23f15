import { X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { FAILURES, STATUSES } from '../../../shared/statuses.ts';
import { MINUTE } from '../../../shared/units.ts';
import { Button } from '../ui/button.tsx';
import { FilterInput } from '../ui/filter-input.tsx';
import { Input, Select } from '../ui/form.tsx';
import css from './filter-bar.module.css';
import { isFiltered, timeOf } from './filter-query.ts';
import type { RunFilters } from './routes.ts';

const BETWEEN = 'between';
const STATUS_CHOICES = {
  '': 'Any status',
  'queued,running': 'Active',
  [FAILURES.join()]: 'Any failure',
  ...Object.fromEntries(STATUSES.map((status) => [status, status])),
};
const TRIGGERS = {
  '': 'Any trigger',
  manual: 'By hand',
  schedule: 'By a schedule',
  webhook: 'By a webhook',
  workflow: 'By a workflow',
};
const PERIODS = {
  '': 'Any time',
  '1h': 'Last hour',
  '24h': 'Last 24 hours',
  '7d': 'Last 7 days',
  '30d': 'Last 30 days',
  [BETWEEN]: 'Between…',
};

interface BarProps {
  filters: RunFilters;
  onChange(changed: RunFilters): void;
  onClear(): void;
  children?: ReactNode;
}

/** The filters that the history and the search share. */
export function FilterBar({ filters, onChange, onClear, children }: BarProps): ReactNode {
  const { since = '', until, schedule } = filters;
  const [wantsDates, setWantsDates] = useState(false);
  const hasDates = wantsDates || !!until || !Object.hasOwn(PERIODS, since);
  const text = (name: keyof RunFilters, label: string): ReactNode => (
    <FilterInput label={label} value={filters[name]} onChange={(value) => onChange({ [name]: value })} />
  );
  const pick = (name: keyof RunFilters, label: string, choices: Record<string, string>): ReactNode => (
    <Picker
      label={label}
      choices={choices}
      value={filters[name]}
      onChange={(to) => onChange({ [name]: to })}
    />
  );
  const choosePeriod = (period: string | undefined): void => {
    setWantsDates(period === BETWEEN);
    if (period !== BETWEEN) onChange({ since: period, until: undefined });
  };
  return (
    <div className={css.bar}>
      {text('command', 'Command contains')}
      {text('job', 'Job name')}
      {text('server', 'Server name')}
      {pick('status', 'Status', STATUS_CHOICES)}
      {pick('trigger', 'Trigger', TRIGGERS)}
      <Picker label="Period" choices={PERIODS} value={hasDates ? BETWEEN : since} onChange={choosePeriod} />
      {children}
      {hasDates && (
        <>
          <Moment label="From" value={since} onChange={(since) => onChange({ since })} />
          <Moment label="Until" value={until} onChange={(until) => onChange({ until })} />
        </>
      )}
      {schedule && (
        <Button icon={X} title={schedule} onClick={() => onChange({ schedule: undefined })}>
          Of one schedule
        </Button>
      )}
      {isFiltered(filters) && (
        <Button
          kind="quiet"
          onClick={() => {
            setWantsDates(false);
            onClear();
          }}
        >
          Clear filters
        </Button>
      )}
    </div>
  );
}

interface ValueProps {
  label: string;
  value: string | undefined;
  onChange(value: string | undefined): void;
}

/** It also shows a value from the address that is not among the choices. */
export function Picker({
  label,
  choices,
  value = '',
  onChange,
}: ValueProps & { choices: Record<string, string> }): ReactNode {
  const all = Object.hasOwn(choices, value) ? choices : { ...choices, [value]: value };
  const options = Object.entries(all).map(([value, label]) => ({ value, label }));
  return (
    <Select aria-label={label} options={options} value={value} onChange={(to) => onChange(to || undefined)} />
  );
}

/** Typed in the browser's zone, and kept in UTC, so that a link means the same to everyone. */
function Moment({ label, value, onChange }: ValueProps): ReactNode {
  const time = value ? timeOf(value) : undefined;
  const local =
    time && new Date(time.getTime() - time.getTimezoneOffset() * MINUTE).toISOString().slice(0, 16);
  // While it has the focus it shows what is typed, since the address follows a moment later.
  const [typed, setTyped] = useState<string>();
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: Input is one
    <label className={css.moment}>
      {label}
      <Input
        type="datetime-local"
        max="9999-12-31T23:59"
        value={typed ?? local ?? ''}
        onBlur={() => setTyped(undefined)}
        onChange={(text) => {
          setTyped(text);
          onChange(timeOf(text)?.toISOString());
        }}
      />
    </label>
  );
}
