import { useNavigate } from '@tanstack/react-router';
import { useEffect } from 'react';
import { SECOND } from '../../../shared/units.ts';
import { PLACES } from './places.ts';

const SECOND_KEY_WITHIN_MS = 1.5 * SECOND;

/** Ctrl-K or ⌘K opens the palette, G and a letter go to a view, and / goes to the view's filter. */
export function useShortcuts(openPalette: () => void): void {
  const navigate = useNavigate();
  useEffect(() => {
    let pressedGAt = Number.NEGATIVE_INFINITY;
    const onKey = (event: KeyboardEvent): void => {
      const { key, ctrlKey, metaKey, altKey, timeStamp } = event;
      if (event.defaultPrevented || altKey || document.querySelector('dialog[open]')) return;
      if (key === 'k' && (ctrlKey || metaKey)) {
        event.preventDefault();
        openPalette();
      }
      if (
        ctrlKey ||
        metaKey ||
        (event.target as Element).closest('input, textarea, select, [contenteditable]')
      )
        return;
      const place = timeStamp - pressedGAt < SECOND_KEY_WITHIN_MS && PLACES.find((each) => each.key === key);
      pressedGAt = key === 'g' ? timeStamp : Number.NEGATIVE_INFINITY;
      if (place) void navigate({ to: place.to });
      if (key === '/') {
        event.preventDefault();
        document.querySelector<HTMLElement>('main input[type=search]')?.focus();
      }
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, [navigate, openPalette]);
}
