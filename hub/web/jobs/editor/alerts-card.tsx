import type { ReactNode } from 'react';
import type { AlertEvent, AlertRule } from '../../../../shared/api/alerts.ts';
import type { WrittenJob } from '../../../../shared/api/job-definition.ts';
import { Checkbox } from '../../ui/form.tsx';
import { describeAlertRule } from '../alert-rule.ts';
import css from './editor.module.css';
import { ListField, TextField } from './fields.tsx';
import { ListCard } from './list-card.tsx';
import type { Part } from './part.ts';

type JobEvent = Exclude<AlertEvent, 'offline'>;

const EVENTS: Record<JobEvent, string> = {
  failure: 'It fails',
  timeout: 'It runs out of time',
  loss: 'It is lost, or a server is unreachable',
  recovery: 'It completes after a failure',
  success: 'It completes',
  output: 'It prints anything',
  missed: 'A slot is missed',
  notice: 'The script sends a notice',
};
const ALL = Object.keys(EVENTS) as JobEvent[];
const USUAL = ALL.filter((event) => event !== 'success' && event !== 'output');

export function AlertsCard({ of }: { of: Part<WrittenJob> }): ReactNode {
  return (
    <ListCard
      of={of}
      name="alerts"
      title="Alerts"
      add="Add a rule"
      fresh={{ on: USUAL }}
      empty="The project's channels hear of failures. A rule changes that for this job."
      describe={describeAlertRule}
    >
      {(part) => <RuleFields of={part} />}
    </ListCard>
  );
}

function RuleFields({ of }: { of: Part<AlertRule> }): ReactNode {
  const events: AlertEvent[] = of.value.on ?? USUAL;
  const toggle = (event: JobEvent, isOn: boolean): void =>
    of.set({ on: ALL.filter((each) => (each === event ? isOn : events.includes(each))) });
  return (
    <>
      <TextField
        of={of}
        name="channel"
        label="Channel"
        placeholder={of.value.to ? 'The first SMTP channel' : 'Every channel'}
      />
      <ListField of={of} name="to" label="Also mail" placeholder="ops@example.com" />
      <fieldset className={css.group}>
        <legend>When</legend>
        {ALL.map((event) => (
          <Checkbox
            key={event}
            label={EVENTS[event]}
            checked={events.includes(event)}
            onChange={(isOn) => toggle(event, isOn)}
          />
        ))}
        <p>With none of them, it is muted.</p>
      </fieldset>
    </>
  );
}
