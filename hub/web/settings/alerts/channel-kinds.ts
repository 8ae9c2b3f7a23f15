/** What the form asks for each type of channel, and how its answers become settings. */
import type { AlertEvent, Channel, ChannelType, SettingsOf } from '../../../../shared/api/alerts.ts';
import { splitList } from '../parts/use-draft.ts';

export interface Setting<Name = string> {
  name: Name;
  label: string;
  hint?: string;
  placeholder?: string;
  isRequired?: true;
  /** The hub never gives it back. */
  isSecret?: true;
  kind?: 'number' | 'list';
  options?: { value: string; label: string }[];
}

type Kinds = { [Type in ChannelType]: { label: string; settings: Setting<keyof SettingsOf<Type>>[] } };

const URL_SETTING = { name: 'url', label: 'Webhook URL', isRequired: true, isSecret: true } as const;

export const KINDS: Kinds = {
  slack: { label: 'Slack', settings: [{ ...URL_SETTING, hint: 'Of an incoming webhook.' }] },
  discord: { label: 'Discord', settings: [{ ...URL_SETTING, hint: "From the channel's integrations." }] },
  smtp: {
    label: 'Mail (SMTP)',
    settings: [
      { name: 'host', label: 'Mail server', placeholder: 'smtp.example.com', isRequired: true },
      { name: 'port', label: 'Port', placeholder: '587, 465 or 25, by its security', kind: 'number' },
      {
        name: 'security',
        label: 'Security',
        options: [
          { value: '', label: 'By its port and host' },
          { value: 'starttls', label: 'STARTTLS' },
          { value: 'tls', label: 'TLS' },
          { value: 'none', label: 'None' },
        ],
      },
      { name: 'from', label: 'From', placeholder: 'drover@example.com', isRequired: true },
      { name: 'user', label: 'User' },
      { name: 'password', label: 'Password', isSecret: true },
      { name: 'to', label: 'To', kind: 'list', hint: "Empty: it carries only the mail of jobs' rules." },
    ],
  },
  webhook: {
    label: 'Webhook',
    settings: [
      { ...URL_SETTING, hint: 'The hub posts signed JSON there.' },
      { name: 'secret', label: 'Signing secret', isSecret: true, hint: 'Without one, the hub makes one.' },
    ],
  },
  telegram: {
    label: 'Telegram',
    settings: [
      { name: 'token', label: "Bot's token", isRequired: true, isSecret: true },
      { name: 'chat', label: 'Chat', hint: 'Its number, or @name.', isRequired: true },
      { name: 'baseUrl', label: 'Base URL', placeholder: 'https://api.telegram.org' },
    ],
  },
  ntfy: {
    label: 'ntfy',
    settings: [
      {
        name: 'topic',
        label: 'Topic',
        hint: 'Whoever knows it can read it.',
        isRequired: true,
        isSecret: true,
      },
      { name: 'token', label: 'Access token', isSecret: true },
      { name: 'baseUrl', label: 'Base URL', placeholder: 'https://ntfy.sh' },
    ],
  },
};

export const EVENTS: Record<AlertEvent, { note: string; isUsual: boolean }> = {
  failure: { note: 'a run failed, after its retries', isUsual: true },
  timeout: { note: 'it ran out of time', isUsual: true },
  loss: { note: 'it was lost, or unreachable', isUsual: true },
  recovery: { note: 'it completed, and the last had not', isUsual: true },
  success: { note: 'it completed', isUsual: false },
  output: { note: 'it printed anything', isUsual: false },
  missed: { note: "a schedule's slot was missed", isUsual: true },
  offline: { note: 'servers are away, or back', isUsual: true },
  notice: { note: 'a script called notify', isUsual: true },
};

/** By setting. A stored secret is missing until it is typed anew, and null once it is to be removed. */
export type Texts = Record<string, string | null | undefined>;

export function textsOf(channel: Channel | undefined): Texts {
  return Object.fromEntries(
    Object.entries(channel?.settings ?? {}).map(([name, value]) => [name, [value].flat().join(', ')]),
  );
}

/** Only what differs: a project's admin who touches the settings loses a hub admin's word for a private address. */
export function changedSettings(type: ChannelType, texts: Texts, before: Texts): Record<string, unknown> {
  const settings: Pick<Setting, 'name' | 'kind' | 'isSecret'>[] = [...KINDS[type].settings, { name: 'ca' }];
  const changes = settings.flatMap(({ name, kind, isSecret }): [string, unknown][] => {
    const typed = texts[name];
    if (isSecret) return typed || typed === null ? [[name, typed]] : [];
    const text = typed?.trim() ?? '';
    if (text === (before[name]?.trim() ?? '')) return [];
    if (!text) return [[name, null]];
    return [[name, kind === 'list' ? splitList(text) : kind === 'number' ? Number(text) : text]];
  });
  return Object.fromEntries(changes);
}

/** After such a change someone else may be listening, so the hub wants the credentials again. */
export function isMoved(changes: Record<string, unknown>): boolean {
  return ['host', 'port', 'security', 'baseUrl', 'ca'].some((name) => name in changes);
}
