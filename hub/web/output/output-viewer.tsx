import { type KeyboardEvent, type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import type { Run, Task } from '../../../shared/api/runs.ts';
import type { Level } from '../../../shared/output/levels.ts';
import { isFinal } from '../../../shared/statuses.ts';
import { Button } from '../ui/button.tsx';
import { classes } from '../ui/classes.ts';
import { Stack } from '../ui/layout.tsx';
import { Empty, Loading } from '../ui/states.tsx';
import { LineList } from './line-list.tsx';
import { totalOf } from './line-source.ts';
import { OutputNotices } from './output-notices.tsx';
import { SearchBox } from './search-box.tsx';
import { StatusBar } from './status-bar.tsx';
import { TaskResults } from './task-results.tsx';
import { Toolbar } from './toolbar.tsx';
import { useAddressFilters, useKeptInAddress } from './use-address.ts';
import { useFitToWindow } from './use-fit.ts';
import { useFolds } from './use-folds.ts';
import { useLines } from './use-lines.ts';
import { usePlace } from './use-place.ts';
import { useOutputSearch } from './use-search.ts';
import css from './viewer.module.css';

interface ViewerProps {
  run: Run;
  /** From useRun, so its `outputBytes` grows as output arrives. */
  task: Task;
  /** The line to show and mark, from 1 within the task, as a search hit's `taskLine`. */
  line: number | undefined;
  onLine(line: number | undefined): void;
  /** It is alone on its page. */
  isFullWindow?: boolean;
}

/** One task's output, live or afterwards, and its artifacts. It keeps `find` and `level` in the page's address. */
export function OutputViewer(props: ViewerProps): ReactNode {
  const { run, task, line } = props;
  const isLine = line !== undefined && Number.isSafeInteger(line) && line > 0;
  return (
    <Stack key={task.id}>
      {task.outputBytes > 0 ? (
        <Output {...props} line={isLine ? line : undefined} />
      ) : (
        <NoOutput task={task} />
      )}
      <TaskResults run={run} task={task} />
    </Stack>
  );
}

function NoOutput({ task: { status, reason, startedAt } }: { task: Task }): ReactNode {
  const isOver = isFinal(status);
  const otherwise = isOver ? startedAt && 'The task printed nothing.' : 'It appears here as it is printed.';
  return (
    <section className={css.viewer} aria-label="Output">
      <Empty title={isOver ? 'No output' : 'No output yet'}>{reason ?? otherwise}</Empty>
    </section>
  );
}

function Output({ run, task, line, onLine, isFullWindow }: ViewerProps): ReactNode {
  const frame = useRef<HTMLElement>(null);
  const address = useAddressFilters();
  const [level, setLevel] = useState(address.level);
  const lines = useLines(task, level);
  const { outline } = lines;
  const total = totalOf(outline, level);
  const folds = useFolds(level ? undefined : outline?.folds, total);
  const startsAtEnd = !isFinal(task.status) && line === undefined;
  const place = usePlace({ line, onLine, level, setLevel, outline, folds, startsAtEnd });
  const search = useOutputSearch(task, outline, level, { text: address.find, hasLine: line !== undefined });
  const box = useRef<HTMLDivElement>(null);
  const [wasLive] = useState(startsAtEnd);
  useFitToWindow(box, wasLive && !isFullWindow);
  useKeptInAddress({ find: search.text, level });

  const showMatch = useEffectEvent(place.show);
  const { current } = search;
  useEffect(() => current && showMatch(current.position), [current]);

  const find = (selector: string): HTMLElement | null | undefined => frame.current?.querySelector(selector);
  const focusLines = (): void => find('[aria-label=Lines]')?.focus({ preventScroll: true });
  const hasLines = total > 0;
  const focusIfAlone = useEffectEvent(() => {
    if (isFullWindow && document.activeElement === document.body) focusLines();
  });
  useEffect(() => {
    if (hasLines) focusIfAlone();
  }, [hasLines]);

  const goTo = (number: number): void => {
    place.goTo(number);
    focusLines();
  };
  // The browser's own search and copy see only the few lines that are in the page.
  const onKeyDown = (event: KeyboardEvent): void => {
    if (!(event.ctrlKey || event.metaKey) || event.altKey || event.shiftKey) return;
    const isOnLines = event.target === find('[aria-label=Lines]');
    if (event.key === 'f') (find('input[type=search]') as HTMLInputElement).select();
    else if (event.key === 'c' && isOnLines && place.picked && getSelection()?.type !== 'Range')
      find('[data-copy] button')?.click();
    else return;
    event.preventDefault();
  };

  return (
    <div ref={box} className={classes(css.withNotices, isFullWindow && css.fullWindow)}>
      <OutputNotices
        {...{ run, task, outline, line }}
        isSearching={!!search.text}
        error={lines.error ?? search.error}
        onRetry={() => {
          lines.source.pump.wake();
          search.retry();
        }}
        onGoTo={goTo}
      />
      <section ref={frame} className={css.viewer} aria-label="Output" onKeyDown={onKeyDown}>
        <Toolbar
          {...{ task, outline, folds, place, level }}
          onLevel={place.filter}
          fullWindow={isFullWindow ? undefined : { line: line?.toString(), find: search.text }}
        >
          <SearchBox search={search} onLeave={focusLines} />
        </Toolbar>
        {hasLines && <LineList key={level} {...{ task, lines, folds, place, search }} />}
        {!hasLines && level && outline?.complete && (
          <NoEntries level={level} onClear={() => place.filter(undefined)} />
        )}
        {!hasLines && !outline?.complete && !lines.error && <Loading />}
        {outline && <StatusBar task={task} outline={outline} onGoTo={goTo} />}
      </section>
    </div>
  );
}

function NoEntries({ level, onClear }: { level: Level; onClear(): void }): ReactNode {
  return (
    <Empty
      title={`No entry of level ${level} or above`}
      action={<Button onClick={onClear}>Show all output</Button>}
    />
  );
}
