import { recall, remember } from '../client/storage.ts';
import { Store } from '../client/store.ts';

export const THEMES = ['system', 'light', 'dark'] as const;
export type Theme = (typeof THEMES)[number];

const KEY = 'drover-theme';
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

export const theme = new Store<Theme>(THEMES.find((name) => name === recall(KEY)) ?? 'system');
/** For what is drawn on a canvas, and so cannot follow the tokens by itself. */
export const isDark = new Store(false);

export function chooseTheme(chosen: Theme): void {
  remember(KEY, chosen);
  theme.set(chosen);
  applyTheme();
}

export function applyTheme(): void {
  document.documentElement.dataset.theme = theme.value;
  isDark.set(theme.value === 'system' ? systemIsDark.matches : theme.value === 'dark');
  systemIsDark.onchange = applyTheme;
}

/** The present value of a token such as `--accent`. */
export function colourOf(token: string): string {
  const probe = document.body.appendChild(document.createElement('span'));
  probe.style.color = `var(${token})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}
