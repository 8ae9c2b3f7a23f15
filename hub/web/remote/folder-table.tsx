import { Link } from '@tanstack/react-router';
import {
  Cable,
  File,
  FileQuestion,
  FileSymlink,
  Folder as FolderIcon,
  FolderOpen,
  HardDrive,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { FileEntry, Folder } from '../../../shared/api/remote.ts';
import { formatSize } from '../../../shared/units.ts';
import { Empty, Notice } from '../ui/states.tsx';
import { Table } from '../ui/table.tsx';
import { When } from '../ui/time.tsx';
import { inside, type Place } from './place.ts';
import css from './remote.module.css';

const ICONS = {
  directory: FolderIcon,
  file: File,
  link: FileSymlink,
  fifo: Cable,
  socket: Cable,
  device: HardDrive,
  unknown: FileQuestion,
};

interface FolderTableProps {
  place: Place;
  pages: Folder[];
  isFiltered: boolean;
}

export function FolderTable({ place, pages, isFiltered }: FolderTableProps): ReactNode {
  // A folder that changes between two pages can give an entry twice.
  const items = [...new Map(pages.flatMap((page) => page.items.map((item) => [item.name, item]))).values()];
  const { total, isCut } = pages[0] as Folder;
  return (
    <>
      {isCut && (
        <div className={css.section}>
          <Notice tone="warn">
            Only {total.toLocaleString()} of this folder's entries are listed. Filter by name to find the
            others.
          </Notice>
        </div>
      )}
      <Table
        label="Files"
        items={items}
        keyOf={({ name }) => name}
        empty={
          <Empty icon={FolderOpen} title={isFiltered ? 'No name matches' : 'This folder is empty'}>
            {isFiltered && 'Change the filter, or clear it.'}
          </Empty>
        }
        columns={[
          { title: 'Name', isWide: true, cell: (entry) => <Name place={place} entry={entry} /> },
          { title: 'Size', isAtEnd: true, cell: ({ size }) => size !== null && formatSize(size) },
          {
            title: 'Mode',
            isMinor: true,
            cell: ({ mode }) => <code className="soft">{mode ?? 'unknown'}</code>,
          },
          {
            title: 'Owner',
            isMinor: true,
            cell: ({ owner, group }) => owner && <span className="soft">{`${owner}:${group}`}</span>,
          },
          {
            title: 'Modified',
            isMinor: true,
            cell: ({ modifiedAt }) => modifiedAt && <When at={modifiedAt} />,
          },
        ]}
      />
      {items.length < total && (
        <p className={css.section}>
          <span className="soft">
            {items.length.toLocaleString()} of {total.toLocaleString()}
          </span>
        </p>
      )}
    </>
  );
}

function Name({ place, entry: { name, type, target } }: { place: Place; entry: FileEntry }): ReactNode {
  const Icon = ICONS[type];
  return (
    <span className={css.name} data-type={type}>
      <Icon role="img" aria-label={type} />
      <Link
        className="clip"
        title={name}
        to="/servers/$name/files"
        params={{ name: place.server.name }}
        search={{ path: inside(place.path, name) }}
      >
        {name}
      </Link>
      {target !== null && (
        <span className="soft clip" title={target}>
          → {target}
        </span>
      )}
    </span>
  );
}
