import { type ReactNode, useState } from 'react';
import { Button } from '../ui/button.tsx';
import { Field, Input, Select } from '../ui/form.tsx';
import { Columns } from '../ui/layout.tsx';
import { PRESETS } from './presets.ts';
import css from './schedules.module.css';
import { INTERVALS, type Rhythm, type SimpleCron, toCron, toSimple, USUAL } from './simple-cron.ts';

const RHYTHMS: { value: Rhythm; label: string }[] = [
  { value: 'minutes', label: 'Every few minutes' },
  { value: 'hourly', label: 'Every hour' },
  { value: 'daily', label: 'Every day' },
  { value: 'weekly', label: 'Every week' },
  { value: 'monthly', label: 'Every month' },
  { value: 'reboot', label: 'When a server boots' },
];
const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
const numbers = (first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => String(first + index));
const twoDigits = (number: number): string => String(number).padStart(2, '0');

/** Presets and simple controls. They write the expression, and follow it when it is typed. */
export function CronBuilder({ cron, onChange }: { cron: string; onChange(cron: string): void }): ReactNode {
  const simple = toSimple(cron);
  const set = (change: Partial<SimpleCron>): void => onChange(toCron({ ...(simple ?? USUAL), ...change }));
  const rhythm = simple?.rhythm;
  return (
    <>
      <fieldset className={css.presets} aria-label="Presets">
        {PRESETS.map((preset) => (
          <Button key={preset.cron} aria-pressed={preset.cron === cron} onClick={() => onChange(preset.cron)}>
            {preset.label}
          </Button>
        ))}
      </fieldset>
      <Columns min={150}>
        <Field label="Repeat">
          <Select
            options={simple ? RHYTHMS : [{ value: '', label: 'As the expression says' }, ...RHYTHMS]}
            value={rhythm ?? ''}
            onChange={(value) => set({ rhythm: value as Rhythm })}
          />
        </Field>
        {simple && rhythm === 'minutes' && (
          <Field label="Minutes between runs">
            <Select
              options={INTERVALS.map(String)}
              value={String(simple.every)}
              onChange={(value) => set({ every: Number(value) })}
            />
          </Field>
        )}
        {simple && rhythm === 'hourly' && (
          <Field label="At minute">
            <Select
              options={numbers(0, 59)}
              value={String(simple.minute)}
              onChange={(value) => set({ minute: Number(value) })}
            />
          </Field>
        )}
        {simple && rhythm === 'monthly' && (
          <Field label="On day" hint={simple.day > 28 && 'A month without this day has no run.'}>
            <Select
              options={numbers(1, 31)}
              value={String(simple.day)}
              onChange={(value) => set({ day: Number(value) })}
            />
          </Field>
        )}
        {simple && ['daily', 'weekly', 'monthly'].includes(simple.rhythm) && (
          <TimeOfDay value={simple} onChange={set} />
        )}
      </Columns>
      {simple && rhythm === 'weekly' && (
        <Weekdays days={simple.weekdays} onChange={(weekdays) => set({ weekdays })} />
      )}
    </>
  );
}

function TimeOfDay({
  value,
  onChange,
}: {
  value: SimpleCron;
  onChange(change: Partial<SimpleCron>): void;
}): ReactNode {
  // A time that is half typed reads as empty, and must not be put back meanwhile.
  const [isHalfTyped, setHalfTyped] = useState(false);
  const type = (text: string): void => {
    setHalfTyped(!text);
    if (text) onChange({ hour: Number(text.slice(0, 2)), minute: Number(text.slice(3, 5)) });
  };
  return (
    <Field label="At">
      <Input
        type="time"
        value={isHalfTyped ? '' : `${twoDigits(value.hour)}:${twoDigits(value.minute)}`}
        onChange={type}
        onBlur={() => setHalfTyped(false)}
      />
    </Field>
  );
}

function Weekdays({ days, onChange }: { days: number[]; onChange(days: number[]): void }): ReactNode {
  const toggle = (day: number): void => {
    const next = days.includes(day) ? days.filter((other) => other !== day) : [...days, day];
    if (next.length > 0) onChange(next);
  };
  return (
    <fieldset className={css.presets} aria-label="Days of the week">
      {[1, 2, 3, 4, 5, 6, 0].map((day) => (
        <Button key={day} aria-pressed={days.includes(day)} onClick={() => toggle(day)}>
          {WEEKDAYS[day]}
        </Button>
      ))}
    </fieldset>
  );
}
