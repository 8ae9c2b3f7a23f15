// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are this file's subject

/** What colour codes have asked for. It lasts from line to line. A colour is `#rrggbb`. */
export interface Style {
  color?: string | undefined;
  background?: string | undefined;
  bold?: true | undefined;
  dim?: true | undefined;
  italic?: true | undefined;
  underline?: true | undefined;
  inverse?: true | undefined;
  strike?: true | undefined;
}

export const PLAIN: Style = {};

const STYLE_CODE = /\x1b\[([\d;:]*)m/g;
const NAMED_COLOURS = [
  ...['#000000', '#cd3131', '#0dbc79', '#c9a400', '#2472c8', '#bc3fbc', '#11a8cd', '#e5e5e5'],
  ...['#767676', '#f14c4c', '#23d18b', '#f5d543', '#3b8eea', '#d670d6', '#29b8db', '#ffffff'],
];
const CHANGES: Record<number, Style> = {
  1: { bold: true },
  2: { dim: true },
  3: { italic: true },
  4: { underline: true },
  7: { inverse: true },
  9: { strike: true },
  22: { bold: undefined, dim: undefined },
  23: { italic: undefined },
  24: { underline: undefined },
  27: { inverse: undefined },
  29: { strike: undefined },
  39: { color: undefined },
  49: { background: undefined },
};

/** The style in which a line leaves its stream. */
export function styleAfter(style: Style, line: string): Style {
  const last = line.lastIndexOf('\x1b');
  if (last < 0) return style;
  // Most lines end with a reset, which spares reading the rest.
  if (line.startsWith('[0m', last + 1) || line.startsWith('[m', last + 1)) return PLAIN;
  let result = style;
  for (const [, codes = ''] of line.matchAll(STYLE_CODE)) result = applyCodes(result, codes);
  return result;
}

/** `codes` is what stands between `ESC [` and `m`. */
export function applyCodes(before: Style, codes: string): Style {
  let style: Style = { ...before };
  const queue = codes.split(';').values();
  for (const part of queue) {
    const [code = 0, ...details] = part.split(':').map(Number);
    if (code === 0) style = {};
    else if (code === 4 && details[0] === 0) style.underline = undefined;
    else if (code === 38 || code === 48 || code === 58) {
      const colour = details.length > 0 ? joinedColour(details) : spreadColour(queue);
      if (code !== 58) style[code === 38 ? 'color' : 'background'] = colour;
    } else Object.assign(style, CHANGES[code] ?? namedColour(code));
  }
  return Object.values(style).some(Boolean) ? style : PLAIN;
}

function namedColour(code: number): Style {
  const [group, index] = [Math.floor(code / 10), code % 10];
  const colour = index < 8 ? NAMED_COLOURS[index + (group >= 9 ? 8 : 0)] : undefined;
  if (colour && (group === 3 || group === 9)) return { color: colour };
  return colour && (group === 4 || group === 10) ? { background: colour } : PLAIN;
}

/** As in `38:5:208` or `38:2::255:128:0`. */
function joinedColour([kind, ...values]: number[]): string | undefined {
  if (kind === 5) return indexedColour(values[0] ?? 0);
  return kind === 2 && values.length >= 3 ? hexOf(values.slice(-3)) : undefined;
}

/** As in `38;5;208` or `38;2;255;128;0`. */
function spreadColour(queue: Iterator<string, undefined>): string | undefined {
  const next = (): number => Number.parseInt(queue.next().value ?? '', 10) || 0;
  const kind = next();
  if (kind === 5) return indexedColour(next());
  return kind === 2 ? hexOf([next(), next(), next()]) : undefined;
}

function indexedColour(index: number): string | undefined {
  if (index < 16 || index > 255) return NAMED_COLOURS[index];
  if (index >= 232) return hexOf(Array(3).fill(8 + (index - 232) * 10));
  const steps = [36, 6, 1].map((size) => Math.floor((index - 16) / size) % 6);
  return hexOf(steps.map((step) => step && 55 + step * 40));
}

function hexOf(channels: number[]): string {
  return `#${channels.map((value) => Math.min(255, value).toString(16).padStart(2, '0')).join('')}`;
}
