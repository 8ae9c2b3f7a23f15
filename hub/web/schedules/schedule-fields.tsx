import { type ReactNode, useId, useMemo } from 'react';
import type { WrittenParameter } from '../../../shared/api/templates.ts';
import { checkTimezone, parseTimetable } from '../../../shared/cron/timetable.ts';
import { errorMessage } from '../../../shared/errors.ts';
import { JOB_NAME } from '../../../shared/names.ts';
import { ParameterInputs } from '../jobs/parameter-inputs.tsx';
import type { WrittenSchedule } from '../jobs/saved-jobs.ts';
import { Button } from '../ui/button.tsx';
import { Checkbox, Field, Input, Select } from '../ui/form.tsx';
import { Columns } from '../ui/layout.tsx';
import { Notice } from '../ui/states.tsx';
import { useDebounced } from '../ui/use-debounced.ts';
import { Conflicts, type Siblings } from './conflicts.tsx';
import { CronBuilder } from './cron-builder.tsx';
import { NextTimes } from './next-times.tsx';
import { localZone } from './presets.ts';
import { MISSED } from './saved-schedules.ts';

const ZONES = [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])].map((zone) => (
  <option key={zone} value={zone} />
));

export function newSchedule(): WrittenSchedule {
  return { cron: '0 2 * * *', timezone: localZone() };
}

export function nameProblem({ name }: WrittenSchedule): string | undefined {
  if (!name || JOB_NAME.test(name)) return undefined;
  return 'A name is up to 128 letters, digits, dots, dashes and underscores, and starts with a letter or digit.';
}

interface FieldsProps {
  value: WrittenSchedule;
  /** `undefined` takes a field out. */
  onChange(change: Partial<WrittenSchedule>): void;
  /** The job's. */
  parameters: WrittenParameter[];
  siblings: Siblings;
  needsName?: boolean;
  error?: Error | null;
}

export function ScheduleFields({
  value,
  onChange,
  parameters,
  siblings,
  needsName,
  error,
}: FieldsProps): ReactNode {
  const { name = '', missed = 'skip', enabled = true } = value;
  const values = Object.fromEntries(
    Object.entries(value.params ?? {}).map(([key, each]) => [key, String(each)]),
  );
  const setValues = (next: Record<string, string>): void =>
    onChange({ params: Object.keys(next).length > 0 ? next : undefined });
  const strays = Object.keys(values).filter(
    (key) => !parameters.some((each) => each.name === key && each.type !== 'password'),
  );
  const dropStrays = (): void =>
    setValues(Object.fromEntries(Object.entries(values).filter(([key]) => !strays.includes(key))));
  return (
    <>
      <Timing value={value} onChange={onChange} siblings={siblings} />
      {parameters.length > 0 && (
        <Columns min={280}>
          <ParameterInputs
            parameters={parameters.filter((each) => each.name)}
            values={values}
            onChange={setValues}
            areSaved
            error={error}
          />
        </Columns>
      )}
      {strays.length > 0 && (
        <Notice tone="warn" action={<Button onClick={dropStrays}>Remove</Button>}>
          It has a value for {strays.join(', ')}, which the job does not take.
        </Notice>
      )}
      <Columns min={220}>
        <Field label="Slots missed while the hub was down">
          <Select
            options={Object.entries(MISSED).map(([value, label]) => ({ value, label }))}
            value={missed}
            onChange={(policy) =>
              onChange({ missed: policy === 'skip' ? undefined : (policy as typeof missed) })
            }
          />
        </Field>
        <Field label="Schedule name" problem={nameProblem(value)}>
          <Input
            required={needsName}
            placeholder={needsName ? undefined : 'Optional'}
            value={name}
            onChange={(text) => onChange({ name: text || undefined })}
          />
        </Field>
      </Columns>
      <Checkbox
        label="Enabled"
        checked={enabled}
        onChange={(isOn) => onChange({ enabled: isOn ? undefined : false })}
      />
    </>
  );
}

function Timing({
  value: { cron, timezone = 'UTC', enabled = true },
  onChange,
  siblings,
}: Pick<FieldsProps, 'value' | 'onChange' | 'siblings'>): ReactNode {
  const list = useId();
  const typed = useDebounced(useMemo(() => ({ cron, timezone }), [cron, timezone]));
  // The hub's own rules, so that it is not asked about half an expression.
  const zoneProblem = problemOf(() => checkTimezone(typed.timezone));
  const cronProblem = problemOf(() =>
    parseTimetable(typed.cron.trim(), zoneProblem ? 'UTC' : typed.timezone),
  );
  return (
    <>
      <CronBuilder cron={cron} onChange={(next) => onChange({ cron: next })} />
      <Columns min={220}>
        <Field
          label="Cron expression"
          hint="Minute, hour, day, month and day of the week."
          problem={cronProblem}
        >
          <Input isCode required maxLength={500} value={cron} onChange={(next) => onChange({ cron: next })} />
        </Field>
        <Field label="Time zone" problem={zoneProblem}>
          <Input
            required
            list={list}
            maxLength={64}
            value={timezone}
            onChange={(next) => onChange({ timezone: next })}
          />
          <datalist id={list}>{ZONES}</datalist>
        </Field>
      </Columns>
      {!zoneProblem && !cronProblem && <NextTimes {...typed} />}
      {enabled && <Conflicts {...typed} siblings={siblings} />}
    </>
  );
}

function problemOf(check: () => unknown): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    return errorMessage(error);
  }
}
