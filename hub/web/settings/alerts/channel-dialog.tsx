import { type ReactNode, useState } from 'react';
import type { AlertEvent, Channel, ChannelType } from '../../../../shared/api/alerts.ts';
import { formatDuration } from '../../../../shared/units.ts';
import { api, read, segment } from '../../client/api.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { Checkbox, Field, Form, Input, Select, Textarea } from '../../ui/form.tsx';
import { Columns, Folded } from '../../ui/layout.tsx';
import { Notice } from '../../ui/states.tsx';
import { Checklist } from '../parts/fields.tsx';
import { ShownOnce } from '../parts/shown-once.tsx';
import { useDraft } from '../parts/use-draft.ts';
import { changedSettings, EVENTS, isMoved, KINDS, textsOf } from './channel-kinds.ts';
import { SettingField } from './setting-field.tsx';

const EVENT_OPTIONS = Object.entries(EVENTS).map(([value, rest]) => ({
  value: value as AlertEvent,
  ...rest,
}));
const TYPE_OPTIONS = Object.entries(KINDS).map(([value, { label }]) => ({ value, label }));

export function ChannelDialog({
  channel,
  onClose,
}: {
  channel: Channel | undefined;
  onClose(): void;
}): ReactNode {
  const { me, projectsWith, projectFor } = useSession();
  const wait = channel ? formatDuration(channel.offlineAfterMs) : '';
  const { values, text, flag, set } = useDraft({
    type: channel?.type ?? 'slack',
    name: channel?.name ?? '',
    project: channel?.project ?? projectFor('admin:project'),
    enabled: channel?.enabled ?? true,
    on: channel?.on ?? EVENT_OPTIONS.filter(({ isUsual }) => isUsual).map(({ value }) => value),
    offlineAfter: wait,
  });
  const { type, project, enabled, on } = values;
  const [texts, setTexts] = useState(textsOf(channel));
  const settings = changedSettings(type, texts, textsOf(channel));
  const name = values.name.trim() || type;
  const save = useAction(
    (): Promise<Channel> => {
      const route = api['alert-channels'][':name'];
      const place = { param: { name: segment(name) }, query: { project } };
      const offlineAfter = values.offlineAfter === wait ? undefined : values.offlineAfter || undefined;
      const json = { settings, enabled, on, offlineAfter };
      return channel
        ? read(route.$patch({ ...place, json }))
        : read(route.$put({ ...place, json: { ...json, type, onlyNew: true } }));
    },
    { done: `Saved ${name}.`, onDone: ({ signingSecret }) => signingSecret || onClose(), isInForm: true },
  );
  const secret = save.data?.signingSecret;
  if (secret) {
    return (
      <ShownOnce
        title={`The signing secret of ${name}`}
        label="the signing secret"
        value={secret}
        onClose={onClose}
      >
        Give it to the receiver, which checks each post with it, as Standard Webhooks specifies.
      </ShownOnce>
    );
  }
  const setType = (chosen: string): void => {
    set({ type: chosen as ChannelType });
    setTexts({});
  };
  return (
    <Dialog title={channel ? `Change ${name}` : 'Add a channel'} onClose={onClose} isWide>
      <Form action={save} submit="Save the channel" onSubmit={save.mutate}>
        {!channel && (
          <Columns min={200}>
            <Field label="Type">
              <Select options={TYPE_OPTIONS} value={type} onChange={setType} />
            </Field>
            <Field label="Name">
              <Input placeholder={type} {...text('name')} />
            </Field>
            <Field label="Project">
              <Select options={projectsWith('admin:project')} {...text('project')} />
            </Field>
          </Columns>
        )}
        <Columns min={300}>
          {KINDS[type].settings.map((setting) => (
            <SettingField
              key={setting.name}
              setting={setting}
              value={texts[setting.name]}
              onChange={(value) => setTexts({ ...texts, [setting.name]: value })}
              isStored={channel?.secrets.includes(setting.name) ?? false}
              isMoved={isMoved(settings)}
            />
          ))}
        </Columns>
        <Checklist
          legend="Events"
          options={EVENT_OPTIONS}
          chosen={on}
          onChange={(chosen) => set({ on: chosen })}
        />
        <Folded summary="More settings">
          <Field label="Report a server after" hint="How long it may be away before it counts as offline.">
            <Input placeholder="5m" {...text('offlineAfter')} />
          </Field>
          <Field label="The receiver's authority" hint="Its certificate as PEM, if it is a private one.">
            <Textarea isCode rows={3} value={texts.ca ?? ''} onChange={(ca) => setTexts({ ...texts, ca })} />
          </Field>
        </Folded>
        <Checkbox label="Send alerts through it" {...flag('enabled')} />
        {channel?.byHubAdmin && !me.isAdmin && Object.keys(settings).length > 0 && (
          <Notice tone="warn">
            A hub admin set this up. Once you change its settings, it reaches only public addresses.
          </Notice>
        )}
      </Form>
    </Dialog>
  );
}
