import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Channel } from '../../../../shared/api/alerts.ts';
import { api, read, readAll } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';
import { Button } from '../../ui/button.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import { ChannelDialog } from './channel-dialog.tsx';
import { ChannelTable } from './channel-table.tsx';
import { Deliveries } from './deliveries.tsx';

export function AlertsPage(): ReactNode {
  const { project, can } = useSession();
  const [open, setOpen] = useState<Channel | 'new'>();
  const seesChannels = can('read:secrets');
  const channels = useAnswer<Channel[]>(
    ['settings', 'channels', project],
    () => readAll((page) => read(api['alert-channels'].$get({ query: { ...page, project } }))),
    { on: ['runs', 'clock'], enabled: seesChannels },
  );
  return (
    <Page
      title="Alerts"
      actions={
        can('admin:project') && (
          <Button kind="primary" icon={Plus} onClick={() => setOpen('new')}>
            Add a channel
          </Button>
        )
      }
    >
      <p className="soft">
        With one channel, every job of its project is watched. Ad-hoc commands raise no alerts.
      </p>
      {seesChannels ? (
        <Card title="Channels" isFlush>
          <Loaded query={channels}>{(items) => <ChannelTable channels={items} onChange={setOpen} />}</Loaded>
        </Card>
      ) : (
        <Notice>A project's maintainers see its channels, and its admins set them up.</Notice>
      )}
      <Deliveries channels={channels.data?.map(({ name }) => name) ?? []} />
      {open && (
        <ChannelDialog channel={open === 'new' ? undefined : open} onClose={() => setOpen(undefined)} />
      )}
    </Page>
  );
}
