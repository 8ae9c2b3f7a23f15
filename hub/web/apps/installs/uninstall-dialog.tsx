import { useNavigate } from '@tanstack/react-router';
import { type ReactNode, useState } from 'react';
import type { Install } from '../../../../shared/api/installs.ts';
import { useAction } from '../../client/use-action.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Row } from '../../ui/layout.tsx';
import { Options } from '../../ui/options.tsx';
import { Notice } from '../../ui/states.tsx';
import { about, installApi } from '../requests.ts';
import { useAppStart } from '../use-app-start.ts';

const WAYS = [
  {
    value: 'keep',
    label: 'Keep its data',
    hint: 'Its volumes and passwords stay, and a new install of this name on this server uses them.',
    button: 'Uninstall',
  },
  {
    value: 'volumes',
    label: 'Delete its data too',
    hint: 'Its volumes and passwords are deleted. That cannot be undone.',
    button: 'Uninstall and delete its data',
  },
  {
    value: 'forget',
    label: 'Only forget it',
    hint: 'Drover drops its record, and changes nothing on the server.',
    button: 'Forget it',
  },
] as const;

export function UninstallDialog({ install, onClose }: { install: Install; onClose(): void }): ReactNode {
  const { name, server, state, can } = install;
  const navigate = useNavigate();
  const { param, query } = about(install);
  const isRemoved = state === 'removed';
  const ways = WAYS.slice(can.includes('uninstall') ? Number(isRemoved) : -1);
  // If the app changes meanwhile, their choice must not turn into another.
  const [way, setWay] = useState(ways[0]);
  const uninstall = useAppStart(
    (volumes: 'true' | 'false', header) =>
      installApi.$delete({ param, header, query: { ...query, volumes } }),
    { isInForm: true },
  );
  const forget = useAction(
    () => installApi.$delete({ param, header: {}, query: { ...query, forget: 'true' } }),
    {
      isInForm: true,
      done: `${name} is forgotten.`,
      onDone: () => navigate({ to: '/installs' }),
    },
  );
  if (!way) return null;
  const { error, isPending } = way.value === 'forget' ? forget : uninstall;
  const send = (): void =>
    way.value === 'forget' ? forget.mutate() : uninstall.start(way.value === 'volumes' ? 'true' : 'false');
  return (
    <Dialog title={`${ways.length > 1 ? 'Uninstall' : 'Forget'} ${name} on ${server}?`} onClose={onClose}>
      {ways.length > 1 ? (
        <>
          <p>
            {isRemoved
              ? 'The app is gone already. Its data and passwords may still be there.'
              : 'It stops, and what Drover changed on the server for it is undone.'}
          </p>
          <Options
            label="Its data"
            value={way.value}
            options={ways}
            onChange={(chosen) => setWay(WAYS.find(({ value }) => value === chosen))}
          />
        </>
      ) : (
        <p>{way.hint}</p>
      )}
      {error && <Notice tone="bad">{error.message}</Notice>}
      <Row isAtEnd>
        <Button onClick={onClose}>Go back</Button>
        <Button kind="danger" disabled={isPending} onClick={send}>
          {way.button}
        </Button>
      </Row>
    </Dialog>
  );
}
