import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { WrittenJob } from '../../../../shared/api/job-definition.ts';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/layout.tsx';
import { put } from './fields.tsx';
import { ItemList, moved } from './item-list.tsx';
import { type Part, unlessEmpty } from './part.ts';

type ListName = 'params' | 'schedules' | 'alerts';
type ItemOf<Name extends ListName> = NonNullable<WrittenJob[Name]>[number];

interface ListCardProps<Name extends ListName> {
  of: Part<WrittenJob>;
  name: Name;
  title: string;
  add: string;
  fresh: ItemOf<Name>;
  empty: string;
  isOrdered?: boolean;
  describe(item: ItemOf<Name>): { title: string; detail: string };
  children(part: Part<ItemOf<Name>>): ReactNode;
}

/** One of a job's lists. */
export function ListCard<Name extends ListName>({
  of,
  title,
  add,
  fresh,
  isOrdered,
  ...list
}: ListCardProps<Name>): ReactNode {
  const [open, setOpen] = useState<number>();
  const items = (of.value[list.name] ?? []) as ItemOf<Name>[];
  const setItems = (next: ItemOf<Name>[]): void => put(of, list.name, unlessEmpty(next));
  const append = (): void => {
    setItems([...items, fresh]);
    setOpen(items.length);
  };
  return (
    <Card
      title={title}
      isFlush
      actions={
        <Button kind="quiet" icon={Plus} onClick={append}>
          {add}
        </Button>
      }
    >
      <ItemList
        {...list}
        items={items}
        open={open}
        onOpen={setOpen}
        onChange={(index, item) => setItems(items.with(index, item))}
        onRemove={(index) => setItems(items.toSpliced(index, 1))}
        onMove={isOrdered ? (from, to) => setItems(moved(items, from, to)) : undefined}
      />
    </Card>
  );
}
