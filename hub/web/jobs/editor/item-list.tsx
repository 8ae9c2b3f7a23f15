import { ArrowDown, ArrowUp, ChevronRight, X } from 'lucide-react';
import { type ReactNode, useContext, useEffect, useEffectEvent } from 'react';
import { IconButton } from '../../ui/button.tsx';
import { Stack } from '../../ui/layout.tsx';
import css from './editor.module.css';
import { changed, type Part, ProblemsContext } from './part.ts';

interface ListProps<Item> {
  /** The list's field in the job. */
  name: string;
  items: Item[];
  /** The place of the one that is open. */
  open: number | undefined;
  onOpen(index: number | undefined): void;
  describe(item: Item, index: number): { title: string; detail: string };
  onChange(index: number, item: Item): void;
  onRemove(index: number): void;
  /** Only if their order matters. */
  onMove?(from: number, to: number): void;
  empty: string;
  children(part: Part<Item>, index: number): ReactNode;
}

export function moved<Item>(items: Item[], from: number, to: number): Item[] {
  return items.toSpliced(from, 1).toSpliced(to, 0, items[from] as Item);
}

/** A line for each item, of which one at a time is open. So is the one that the hub refuses. */
export function ItemList<Item extends object>(props: ListProps<Item>): ReactNode {
  const { name, items, open, onOpen, describe, onChange, onRemove, onMove, empty, children } = props;
  const problems = useContext(ProblemsContext);
  const reveal = useEffectEvent(onOpen);
  useEffect(() => {
    const refused = [...problems.keys()].find((path) => path.startsWith(`${name}.`));
    if (refused) reveal(Number(refused.split('.')[1]));
  }, [problems, name]);

  if (items.length === 0) return <p className={css.none}>{empty}</p>;
  return (
    <ol className={css.items}>
      {items.map((item, index) => {
        const { title, detail } = describe(item, index);
        const isOpen = index === open;
        const move = (to: number): void => {
          onOpen(undefined);
          onMove?.(index, to);
        };
        const remove = (): void => {
          onOpen(undefined);
          onRemove(index);
        };
        const set = (change: Partial<Item>): void => onChange(index, changed(item, change));
        return (
          <li key={index}>
            <div className={css.itemHeading}>
              <button
                type="button"
                className={css.toggle}
                aria-expanded={isOpen}
                onClick={() => onOpen(isOpen ? undefined : index)}
              >
                <ChevronRight />
                <span className="clip strong">{title}</span> <span className="clip soft">{detail}</span>
              </button>
              {onMove && (
                <>
                  <IconButton
                    icon={ArrowUp}
                    label={`Move ${title} up`}
                    disabled={index === 0}
                    onClick={() => move(index - 1)}
                  />
                  <IconButton
                    icon={ArrowDown}
                    label={`Move ${title} down`}
                    disabled={index === items.length - 1}
                    onClick={() => move(index + 1)}
                  />
                </>
              )}
              <IconButton icon={X} label={`Remove ${title}`} onClick={remove} />
            </div>
            {isOpen && (
              <div className={css.itemBody}>
                <Stack>{children({ value: item, path: `${name}.${index}.`, set }, index)}</Stack>
              </div>
            )}
          </li>
        );
      })}
    </ol>
  );
}
