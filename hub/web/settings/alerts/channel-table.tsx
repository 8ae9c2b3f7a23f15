import { Bell, Pencil, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Channel } from '../../../../shared/api/alerts.ts';
import { api, read, segment } from '../../client/api.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Dot } from '../../ui/badges.tsx';
import { Button, IconButton } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { Empty } from '../../ui/states.tsx';
import { buttonsColumn, LongTable, Named, Problem } from '../parts/tables.tsx';
import { KINDS, textsOf } from './channel-kinds.ts';

export function ChannelTable({
  channels,
  onChange,
}: {
  channels: Channel[];
  onChange(channel: Channel): void;
}): ReactNode {
  const { can, projects } = useSession();
  return (
    <LongTable<Channel>
      label="Channels"
      items={channels}
      keyOf={({ project, name }) => `${project}/${name}`}
      columns={[
        {
          title: 'Channel',
          isWide: true,
          cell: (channel) => (
            <Named name={channel.name}>
              {describe(channel)}
              <Problem>{channel.lastError}</Problem>
            </Named>
          ),
        },
        projects.length > 1 && { title: 'Project', isMinor: true, cell: ({ project }) => project },
        { title: 'State', cell: stateOf },
        buttonsColumn(
          (channel) =>
            can('admin:project', channel.project) && (
              <Buttons channel={channel} onChange={() => onChange(channel)} />
            ),
        ),
      ]}
      empty={
        <Empty icon={Bell} title="No channels yet">
          Nobody hears when a job fails. A project's admin can add mail, Slack, Discord, Telegram, ntfy or a
          webhook.
        </Empty>
      }
    />
  );
}

function describe(channel: Channel): string {
  const { to, chat } = textsOf(channel);
  const whom = to || chat;
  return `${KINDS[channel.type].label}${whom ? ` to ${whom}` : ''} · ${channel.on.join(', ') || "only by jobs' rules"}`;
}

function stateOf({ enabled, lastError }: Channel): ReactNode {
  if (!enabled) return <Dot tone="plain">off</Dot>;
  return lastError ? <Dot tone="bad">failing</Dot> : <Dot tone="good">on</Dot>;
}

function Buttons({
  channel: { name, project },
  onChange,
}: {
  channel: Channel;
  onChange(): void;
}): ReactNode {
  const route = api['alert-channels'][':name'];
  const place = { param: { name: segment(name) }, query: { project } };
  const test = useAction(
    async () => {
      const { delivered, error } = await read(route.test.$post(place));
      if (!delivered) throw new Error(`${name} did not take the test message: ${error}`);
    },
    { done: `${name} took the test message.` },
  );
  const remove = useAction(() => route.$delete(place), { done: `Removed ${name}.` });
  const askToRemove = async (): Promise<void> => {
    const body = `The project ${project} sends nothing more through it, and the alerts that wait for it fail.`;
    if (await confirm({ title: `Remove ${name}?`, body, yes: 'Remove the channel' })) remove.mutate();
  };
  return (
    <>
      <Button aria-label={`Test ${name}`} onClick={() => test.isPending || test.mutate()}>
        {test.isPending ? 'Testing…' : 'Test'}
      </Button>
      <IconButton icon={Pencil} label={`Change ${name}`} onClick={onChange} />
      <IconButton icon={Trash2} label={`Remove ${name}`} onClick={askToRemove} />
    </>
  );
}
