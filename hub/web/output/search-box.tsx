import { CaseSensitive, ChevronDown, ChevronUp } from 'lucide-react';
import type { KeyboardEvent, ReactNode } from 'react';
import { LINE_LIMITS } from '../../../shared/output/line-limits.ts';
import { IconButton } from '../ui/button.tsx';
import { Input } from '../ui/form.tsx';
import { formatCount } from './counts.ts';
import type { Search } from './use-search.ts';
import css from './viewer.module.css';

/** `onLeave` is for Escape. */
export function SearchBox({ search, onLeave }: { search: Search; onLeave(): void }): ReactNode {
  const { typed, text, count, move } = search;
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.nativeEvent.isComposing || !['Enter', 'Escape'].includes(event.key)) return;
    event.preventDefault();
    if (event.key === 'Escape') onLeave();
    else move(event.shiftKey ? -1 : 1);
  };
  return (
    <div className={css.search}>
      <Input
        type="search"
        aria-label="Search the output"
        placeholder="Search the output"
        maxLength={LINE_LIMITS.searchLength}
        value={typed}
        onChange={search.type}
        onKeyDown={onKeyDown}
      />
      <output className={css.count} aria-label="Matches">
        {text && describe(search)}
      </output>
      {typed && (
        <>
          <IconButton icon={ChevronUp} label="Previous match" disabled={!count} onClick={() => move(-1)} />
          <IconButton icon={ChevronDown} label="Next match" disabled={!count} onClick={() => move(1)} />
          <IconButton
            icon={CaseSensitive}
            label="Match case"
            aria-pressed={search.isCaseMatched}
            onClick={search.toggleCase}
          />
        </>
      )}
    </div>
  );
}

function describe({ count, current, isDone, error }: Search): string {
  if (count === 0 && error) return '';
  if (count === 0) return isDone ? 'No match' : 'Searching…';
  const all = `${formatCount(count)}${isDone ? '' : '+'}`;
  return current ? `${formatCount(Math.min(count, current.index + 1))} of ${all}` : `${all} found`;
}
