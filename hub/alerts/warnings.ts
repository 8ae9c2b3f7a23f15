import type { AlertRule } from '../../shared/api/alerts.ts';
import type { JobDefinition } from '../../shared/api/job-definition.ts';
import { groupBy } from '../db/in-groups.ts';
import { type EnabledChannel, mailChannelOf } from './audience.ts';
import { withRest } from './message.ts';

const MAX_WARNINGS = 20;
const JOBS_NAMED = 3;

/** One warning for each cause, however many jobs have it. */
export function warningsAbout(channels: EnabledChannel[], jobs: JobDefinition[]): string[] {
  const found = jobs.flatMap(({ name, alerts }) =>
    [...new Set(alerts.flatMap((rule) => obstacleTo(rule, channels) ?? []))].map((cause) => ({
      name,
      cause,
    })),
  );
  const warnings = [...groupBy(found, ({ cause }) => cause)].slice(0, MAX_WARNINGS).map(([cause, having]) => {
    const names = having.slice(0, JOBS_NAMED).map(({ name }) => name);
    return `Alerts of ${withRest(names, having.length).join(', ')} ${cause}`;
  });
  const isUnwatched = ({ schedules, alerts }: JobDefinition): boolean =>
    schedules.length > 0 && !alerts.some((rule) => mailChannelOf(channels, rule) && rule.to);
  if (!channels.some(({ hasRecipients }) => hasRecipients) && jobs.some(isUnwatched)) {
    warnings.push(
      'No alert channel will tell anyone when a scheduled job fails. See: drover alerts add --help',
    );
  }
  return warnings;
}

function obstacleTo(rule: AlertRule, channels: EnabledChannel[]): string | undefined {
  const named = channels.find(({ name }) => name === rule.channel);
  if (rule.channel && !named)
    return `name the channel ${rule.channel}, which is missing or disabled. See: drover alerts channels`;
  if (rule.on?.length === 0) return undefined;
  if (!rule.to) {
    return named?.hasRecipients === false
      ? `cannot arrive: the channel ${named.name} has no recipients. Give it some, or give the rule \`to\`.`
      : undefined;
  }
  if (!mailChannelOf(channels, rule)) {
    return named
      ? `cannot be mailed through ${named.name}, which is no SMTP channel.`
      : 'cannot be mailed: the project has no enabled SMTP channel. See: drover alerts add --help';
  }
  const local = rule.to.find((address) => !address.includes('@'));
  return local && `go to "${local}", which has no domain. Most mail servers refuse that.`;
}
