import type { ReactNode } from 'react';
import { PLACES } from '../../shell/places.ts';
import { Card } from '../../ui/layout.tsx';
import css from './shortcuts.module.css';

const MODIFIER = /Mac/.test(navigator.userAgent) ? '⌘' : 'Ctrl';

const SHORTCUTS = [
  { does: 'Find a view, server or job', keys: [`${MODIFIER} K`] },
  { does: "Go to the view's filter", keys: ['/'] },
  { does: 'Send a form', keys: [`${MODIFIER} Enter`] },
  { does: 'Close a dialog', keys: ['Esc'] },
  ...PLACES.map(({ label, key }) => ({ does: `Go to ${label}`, keys: ['G', key.toUpperCase()] })),
];

export function Shortcuts(): ReactNode {
  return (
    <Card title="Keyboard shortcuts">
      <dl className={css.shortcuts}>
        {SHORTCUTS.map(({ does, keys: [first, second] }) => (
          <div key={does}>
            <dt>{does}</dt>
            <dd className="soft">
              <kbd>{first}</kbd>
              {second && (
                <>
                  {' then '}
                  <kbd>{second}</kbd>
                </>
              )}
            </dd>
          </div>
        ))}
      </dl>
    </Card>
  );
}
