import { type ComponentProps, type ReactNode, useState } from 'react';
import { Button } from '../../ui/button.tsx';
import { type Column, Table } from '../../ui/table.tsx';
import css from './parts.module.css';

const ROWS_AT_A_TIME = 100;

/** For a list that was read whole, and may be long. */
export function LongTable<Item>({ items, ...rest }: ComponentProps<typeof Table<Item>>): ReactNode {
  const [count, setCount] = useState(ROWS_AT_A_TIME);
  return (
    <>
      <Table items={items.slice(0, count)} {...rest} />
      {items.length > count && (
        <div className={css.more}>
          <Button onClick={() => setCount(count + ROWS_AT_A_TIME)}>
            Show more ({items.length - count} left)
          </Button>
        </div>
      )}
    </>
  );
}

/** A row's name, with a note under it. */
export function Named({ name, children }: { name: ReactNode; children?: ReactNode }): ReactNode {
  return (
    <div className={css.named}>
      <div className="strong">{name}</div>
      {children && <div>{children}</div>}
    </div>
  );
}

export function buttonsColumn<Item>(buttons: (item: Item) => ReactNode): Column<Item> {
  return {
    title: 'Actions',
    isUntitled: true,
    isAtEnd: true,
    cell: (item) => <span className={css.buttons}>{buttons(item)}</span>,
  };
}

/** What went wrong with a row, if anything did. */
export function Problem({ children }: { children: string | null }): ReactNode {
  return children && <div className={css.problem}>{children}</div>;
}
