import { Outlet } from '@tanstack/react-router';
import { type ReactNode, useCallback, useRef, useState } from 'react';
import { api, read, readAll } from '../client/api.ts';
import { live } from '../client/live.ts';
import { useAnswer } from '../client/queries.ts';
import { type Visitor, VisitorContext } from '../client/session.ts';
import { useStore } from '../client/store.ts';
import { Button } from '../ui/button.tsx';
import { Confirmations } from '../ui/confirm.tsx';
import { Loaded, Notice } from '../ui/states.tsx';
import { Toasts } from '../ui/toast.tsx';
import { Palette } from './palette.tsx';
import css from './shell.module.css';
import { useShortcuts } from './shortcuts.ts';
import { Sidebar } from './sidebar.tsx';

async function askWhoIsHere(): Promise<Visitor> {
  const [me, projects] = await Promise.all([
    read(api.auth.me.$get()),
    readAll((query) => read(api.projects.$get({ query }))),
  ]);
  return { me, projects };
}

/** What surrounds every view. */
export function Shell(): ReactNode {
  const [isPaletteOpen, setPaletteOpen] = useState(false);
  const openPalette = useCallback(() => setPaletteOpen(true), []);
  const main = useRef<HTMLElement>(null);
  useShortcuts(openPalette);
  return (
    <Loaded query={useAnswer(['visitor'], askWhoIsHere)}>
      {(visitor) => (
        <VisitorContext value={visitor}>
          <div className={css.shell}>
            <Button className={css.skip} onClick={() => main.current?.focus()}>
              Skip to the content
            </Button>
            <Sidebar onOpenPalette={openPalette} />
            <main ref={main} tabIndex={-1} className={css.main}>
              <Warnings hasNoRole={visitor.projects.length === 0} />
              <Outlet />
            </main>
          </div>
          {isPaletteOpen && <Palette onClose={() => setPaletteOpen(false)} />}
          <Confirmations />
          <Toasts />
        </VisitorContext>
      )}
    </Loaded>
  );
}

function Warnings({ hasNoRole }: { hasNoRole: boolean }): ReactNode {
  const isLost = useStore(live.state) === 'lost';
  const warning = useStore(live.warning);
  return (
    <div className={css.warnings}>
      {isLost && (
        <Notice tone="warn" action={<Button onClick={() => live.connect()}>Try now</Button>}>
          Reconnecting to the hub. Runs carry on, but what you see may be out of date.
        </Notice>
      )}
      {warning && <Notice tone="bad">{warning}</Notice>}
      {hasNoRole && <Notice>You have no role in any project yet. Ask an admin for one.</Notice>}
    </div>
  );
}
