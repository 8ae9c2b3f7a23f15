import type { AlertRule } from '../../../shared/api/alerts.ts';

/** Who hears, and of what. */
export function describeAlertRule({ channel, to = [], on }: AlertRule): { title: string; detail: string } {
  return {
    title: [channel, ...to].filter(Boolean).join(', ') || 'Every channel',
    detail: on ? on.join(', ') || 'muted' : 'the usual events',
  };
}
