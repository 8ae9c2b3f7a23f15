import type { CSSProperties, ReactNode } from 'react';
import type { Span } from '../../../shared/output/paint.ts';
import { classes } from '../ui/classes.ts';
import css from './lines.module.css';

/** A span that may have a colour of the theme. */
export type Piece = Span & { tone?: string };

/** In one line. More would only slow the page. */
const MOST_MARKS = 200;

interface TextProps {
  pieces: Piece[];
  /** The characters to show. */
  from: number;
  to: number;
  pattern: RegExp | undefined;
}

/** Styled text with the matches of a search marked, also where they cross a change of colour. */
export function LineText({ pieces, from, to, pattern }: TextProps): ReactNode {
  const whole = pieces.map(({ text }) => text).join('');
  const matches = pattern ? [...whole.slice(from, to).matchAll(pattern)].slice(0, MOST_MARKS) : [];
  const marked = (start: number, end: number): ReactNode[] => {
    const parts: ReactNode[] = [];
    let at = start;
    for (const { index, 0: match } of matches) {
      const [first, last] = [Math.max(at, from + index), Math.min(end, from + index + match.length)];
      if (first >= last) continue;
      parts.push(whole.slice(at, first), <mark key={first}>{whole.slice(first, last)}</mark>);
      at = last;
    }
    return [...parts, whole.slice(at, end)];
  };
  let offset = 0;
  return pieces.map((piece) => {
    const [start, end] = [Math.max(from, offset), Math.min(to, offset + piece.text.length)];
    offset += piece.text.length;
    return (
      start < end && (
        <span key={start} data-tone={piece.tone} {...lookOf(piece)}>
          {marked(start, end)}
        </span>
      )
    );
  });
}

function lookOf(piece: Piece): { className: string | undefined; style: CSSProperties } {
  const { bold, dim, italic, underline, strike, inverse, tone } = piece;
  const ink = inverse ? piece.background : piece.color;
  const ground = inverse ? (piece.color ?? '#808080') : piece.background;
  const names = classes(
    ink && css.ink,
    ground && css.ground,
    tone && css.level,
    bold && css.bold,
    dim && !ink && css.dim,
    italic && css.italic,
    underline && css.underline,
    strike && css.strike,
  );
  return { className: names || undefined, style: { '--ink': ink, '--ground': ground } as CSSProperties };
}
