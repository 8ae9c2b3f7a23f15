import { ChevronDown, ChevronRight } from 'lucide-react';
import { memo, type ReactNode, useLayoutEffect, useRef, useState } from 'react';
import type { Fold, OutputLine } from '../../../shared/api/lines.ts';
import type { Level } from '../../../shared/output/levels.ts';
import { formatDuration, formatSize, SECOND } from '../../../shared/units.ts';
import type { Tone } from '../ui/badges.tsx';
import { countLines, formatCount } from './counts.ts';
import { LineText, type Piece } from './line-text.tsx';
import css from './lines.module.css';

/** A longer line is folded. */
const SHOWN_CHARACTERS = 1000;
const BEFORE_MATCH = 100;
const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });
const TONES: Record<Level, Tone> = {
  debug: 'plain',
  info: 'busy',
  success: 'good',
  warning: 'warn',
  error: 'bad',
  critical: 'bad',
};

/** It stays the same object, so that rows are drawn again only when they change. */
export interface RowActions {
  linkTo(number: number): string;
  pick(line: OutputLine, isExtending: boolean): void;
  toggleFold(number: number): void;
  letGo(): void;
}

interface RowProps {
  line: OutputLine;
  fold: Fold | undefined;
  isClosed: boolean;
  isPicked: boolean;
  /** It is the match that the search is at. */
  isCurrent: boolean;
  isTerminal: boolean;
  hasTimes: boolean;
  pattern: RegExp | undefined;
  actions: RowActions;
}

export const LineRow = memo(function LineRow(props: RowProps): ReactNode {
  const { line, fold, isClosed, isPicked, isCurrent, hasTimes, actions } = props;
  const { number, stream, time, elapsedMs, cutBytes } = line;
  const row = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (isCurrent && row.current) showMatchSideways(row.current);
  }, [isCurrent]);
  return (
    <div
      ref={row}
      className={css.row}
      data-line={number}
      data-stream={stream}
      data-picked={isPicked || undefined}
      aria-current={isCurrent || undefined}
    >
      <span className={css.gutter}>
        <a
          href={actions.linkTo(number)}
          tabIndex={-1}
          aria-label={`Line ${number}${stream === 'stderr' ? ', stderr' : ''}`}
          onClick={(event) => {
            if (event.ctrlKey || event.metaKey) return;
            event.preventDefault();
            actions.pick(line, event.shiftKey);
          }}
        >
          {number}
        </a>
        {hasTimes && (
          <time dateTime={time} title={time}>
            <span className={css.clock}>{CLOCK.format(new Date(time))}</span> +{formatDuration(elapsedMs)}
          </time>
        )}
        {fold && (
          <button
            type="button"
            tabIndex={-1}
            aria-label={`Fold at line ${number}`}
            aria-expanded={!isClosed}
            onClick={() => actions.toggleFold(number)}
          >
            {isClosed ? <ChevronRight /> : <ChevronDown />}
          </button>
        )}
      </span>
      <span className={css.text}>
        <Content {...props} />
        {fold && isClosed && (
          <Chip tone={fold.outcome === 'failed' ? 'bad' : 'plain'} onClick={() => actions.toggleFold(number)}>
            {describeFold(fold)}
          </Chip>
        )}
        {cutBytes && <span className={css.note}>{formatSize(cutBytes)} more in the download</span>}
      </span>
    </div>
  );
});

/** An entry's traceback and the end of a long line are folded, unless a search has found something there. */
function Content({ line, isTerminal, isCurrent, pattern, actions }: RowProps): ReactNode {
  const [choice, setOpen] = useState<boolean>();
  const pieces = piecesOf(line, isTerminal);
  const whole = pieces.map(({ text }) => text).join('');
  const breaks = whole.split('\n').length - 1;
  const foldAt = Math.min(SHOWN_CHARACTERS, breaks > 0 ? whole.indexOf('\n') : whole.length);
  const matchAt = isCurrent && pattern ? whole.search(pattern) : -1;
  const isOpen = choice ?? (breaks > 0 && matchAt >= foldAt);
  const from =
    !isOpen && breaks === 0 && matchAt >= foldAt - BEFORE_MATCH && foldAt < whole.length
      ? matchAt - BEFORE_MATCH
      : 0;
  const toggle = (): void => {
    actions.letGo();
    setOpen(!isOpen);
  };
  const rest = breaks > 0 ? countLines(breaks, 'more') : `All ${formatCount(whole.length)} characters`;
  return (
    <>
      {from > 0 && '…'}
      <LineText pieces={pieces} from={from} to={isOpen ? whole.length : from + foldAt} pattern={pattern} />
      {foldAt < whole.length && <Chip onClick={toggle}>{isOpen ? 'Show less' : rest}</Chip>}
    </>
  );
}

function Chip({ tone, onClick, children }: { tone?: Tone; onClick(): void; children: string }): ReactNode {
  return (
    <button type="button" tabIndex={-1} className={css.chip} data-tone={tone ?? 'plain'} onClick={onClick}>
      {children}
    </button>
  );
}

function piecesOf({ text, spans, level }: OutputLine, isTerminal: boolean): Piece[] {
  if (isTerminal) return spans ?? [{ text }];
  if (!level || !text.startsWith(level.toUpperCase())) return [{ text }];
  return [{ text: text.slice(0, level.length), tone: TONES[level] }, { text: text.slice(level.length) }];
}

function describeFold({ kind, first, last, outcome, seconds }: Fold): string {
  if (kind === 'repeat') return `${formatCount(last - first)} more times`;
  const lines = countLines(last - first, 'more');
  if (!outcome) return lines;
  return `${lines}, ${outcome}${seconds === undefined ? '' : ` after ${formatDuration(seconds * SECOND)}`}`;
}

/** Without wrapping, a match can lie beyond the edge. */
function showMatchSideways(row: HTMLElement): void {
  const view = row.closest('section');
  const match = row.querySelector('mark')?.getBoundingClientRect();
  if (!view || !match) return;
  const { left, width } = view.getBoundingClientRect();
  const gutter = row.firstElementChild?.clientWidth ?? 0;
  if (match.left < left + gutter || match.right > left + width)
    view.scrollLeft += match.left - left - width / 2;
}
