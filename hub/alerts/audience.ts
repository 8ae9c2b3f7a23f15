/** Who hears of a job's events, as a pure function of the project's channels and the job's rules. */
import {
  type AlertEvent,
  type AlertRule,
  type ChannelType,
  DEFAULT_EVENTS,
} from '../../shared/api/alerts.ts';

export interface EnabledChannel {
  name: string;
  type: ChannelType;
  on: AlertEvent[];
  /** False for an SMTP channel that only carries mail for jobs' rules. */
  hasRecipients: boolean;
}

export interface Audience {
  channel: string;
  /** Those of the events that it hears of. */
  events: AlertEvent[];
  toChannel: boolean;
  alsoTo: string[];
}

/** `channels` is in the order in which they were added. With `rulesOnly`, their own events do not count. */
export function audiencesOf(
  channels: EnabledChannel[],
  rules: AlertRule[],
  events: AlertEvent[],
  { rulesOnly = false } = {},
): Audience[] {
  const heardBy = (on: AlertEvent[] = DEFAULT_EVENTS): AlertEvent[] =>
    events.filter((event) => on.includes(event));
  return channels.flatMap((channel) => {
    const named = rules.filter((rule) => !rule.to && rule.channel === channel.name);
    const replacing = named.length > 0 ? named : rules.filter((rule) => !rule.to && !rule.channel);
    const wanted =
      replacing.length > 0 || rulesOnly ? replacing.flatMap(({ on }) => heardBy(on)) : channel.on;
    const own = channel.hasRecipients ? heardBy(wanted) : [];
    const mailing = rules.filter(
      (rule) => rule.to && heardBy(rule.on).length > 0 && mailChannelOf(channels, rule) === channel,
    );
    const heard = heardBy([...own, ...mailing.flatMap(({ on }) => heardBy(on))]);
    const alsoTo = [...new Set(mailing.flatMap(({ to = [] }) => to))].sort();
    return heard.length > 0
      ? [{ channel: channel.name, events: heard, toChannel: own.length > 0, alsoTo }]
      : [];
  });
}

export function mailChannelOf(channels: EnabledChannel[], rule: AlertRule): EnabledChannel | undefined {
  return channels.find(({ type, name }) => type === 'smtp' && name === (rule.channel ?? name));
}
