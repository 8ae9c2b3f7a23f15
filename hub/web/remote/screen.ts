import '@xterm/xterm/css/xterm.css';
import { FitAddon } from '@xterm/addon-fit';
import { type ITheme, Terminal } from '@xterm/xterm';
import { REMOTE_LIMITS } from '../../../shared/link/features.ts';
import { colourOf } from '../shell/theme.ts';
import { openUnderPolicy } from './open-under-policy.ts';

const SCROLLBACK_LINES = 10_000;

/** Draws a terminal that fills `parent` until it is disposed of. `onLeave` hears the keys that lead out of it. */
export function openScreen(parent: HTMLElement, onLeave: () => void): { screen: Terminal; dispose(): void } {
  const screen = new Terminal({
    fontFamily: getComputedStyle(parent).getPropertyValue('--mono'),
    fontSize: 13,
    lineHeight: 1.2,
    scrollback: SCROLLBACK_LINES,
    minimumContrastRatio: 4.5,
    theme: screenTheme(),
    // A server's output is only ever text, so the links in it lead nowhere.
    linkHandler: { activate: () => {} },
  });
  const fitter = new FitAddon();
  screen.loadAddon(fitter);
  openUnderPolicy(screen, parent);
  screen.attachCustomKeyEventHandler((event) => {
    const { type, key, shiftKey, ctrlKey } = event;
    const isLeaving = key === 'Escape' && shiftKey;
    const isCopying = key.toLowerCase() === 'c' && ctrlKey && shiftKey;
    if (!isLeaving && !isCopying) return true;
    event.preventDefault();
    if (type === 'keydown' && isLeaving) onLeave();
    else if (type === 'keydown') document.execCommand('copy');
    return false;
  });

  const fill = (): void => {
    const { cols = 0, rows = 0 } = fitter.proposeDimensions() ?? {};
    const { terminalSize } = REMOTE_LIMITS;
    if (cols && rows) screen.resize(Math.min(cols, terminalSize), Math.min(rows, terminalSize));
  };
  fill();
  const sizes = new ResizeObserver(fill);
  sizes.observe(parent);
  return {
    screen,
    dispose() {
      sizes.disconnect();
      screen.dispose();
    },
  };
}

export function screenTheme(): ITheme {
  return {
    background: colourOf('--surface'),
    foreground: colourOf('--text'),
    cursor: colourOf('--accent'),
    cursorAccent: colourOf('--on-accent'),
    selectionBackground: colourOf('--line-strong'),
    red: colourOf('--bad'),
    green: colourOf('--good'),
    yellow: colourOf('--warn'),
    blue: colourOf('--busy'),
    magenta: colourOf('--special'),
    cyan: colourOf('--accent'),
  };
}
