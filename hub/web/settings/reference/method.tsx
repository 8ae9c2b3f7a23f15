import type { ReactNode } from 'react';
import type { Tone } from '../../ui/badges.tsx';
import css from './reference.module.css';

const TONES: Record<string, Tone> = { GET: 'busy', POST: 'good', DELETE: 'bad' };

export function Method({ children }: { children: string }): ReactNode {
  return (
    <code className={css.method} data-tone={TONES[children] ?? 'warn'}>
      {children}
    </code>
  );
}
