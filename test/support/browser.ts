import { findProgram } from '../../agent/files.ts';

export const CHROMIUM_FLAGS = [
  // Without a graphics card, it would draw through an emulated one.
  '--disable-gpu',
  '--disable-software-rasterizer',
  // No page lives long enough to repay its optimising compilers.
  '--js-flags=--no-turbofan --no-maglev',
];

/** The headless shell is the same engine without the browser's own window, which costs more than most tests do. */
export function findChromium(): string {
  const path = process.env.PATH ?? '';
  const found =
    process.env.CHROMIUM ?? findProgram('chromium-headless-shell', path) ?? findProgram('chromium', path);
  if (!found) throw new Error('Install Chromium, or set CHROMIUM to its path.');
  return found;
}
