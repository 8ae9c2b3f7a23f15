import type { ReactNode } from 'react';
import { api, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { Loaded } from '../ui/states.tsx';
import { Countdown } from '../ui/time.tsx';
import css from './schedules.module.css';

/** An expression in words, and its next times, as the hub works them out. They are shown in its own zone. */
export function NextTimes({ cron, timezone }: { cron: string; timezone: string }): ReactNode {
  const answer = useAnswer(
    ['schedule-times', cron, timezone],
    async () => ({
      timeZone: timezone,
      ...(await read(api['schedule-times'].$get({ query: { cron, timezone } }))),
    }),
    { on: ['clock'], keepsLast: true },
  );
  return (
    <Loaded query={answer}>
      {({ description, times, timeZone }) => {
        const format = new Intl.DateTimeFormat(undefined, {
          ...{ timeZone, weekday: 'short', year: 'numeric', month: 'short', day: 'numeric' },
          ...{ hour: '2-digit', minute: '2-digit', hourCycle: 'h23', timeZoneName: 'short' },
          second: times.some((time) => !time.endsWith(':00.000Z')) ? '2-digit' : undefined,
        });
        return (
          <section className={css.times} aria-label="Next times">
            <p className="strong" aria-live="polite">
              {description}
            </p>
            <ol>
              {times.map((time) => (
                <li key={time}>
                  {format.format(new Date(time))}{' '}
                  <span className="soft">
                    <Countdown to={time} />
                  </span>
                </li>
              ))}
            </ol>
          </section>
        );
      }}
    </Loaded>
  );
}
