import { useParams, useSearch } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import { ServerFrame } from '../servers/server-frame.tsx';
import { FileBrowser } from './file-browser.tsx';

export function FilesPage(): ReactNode {
  const { name } = useParams({ from: '/servers/$name/files' });
  const { path, filter } = useSearch({ from: '/servers/$name/files' });
  return (
    <ServerFrame name={name}>
      {(server) => <FileBrowser server={server} path={path} filter={filter} />}
    </ServerFrame>
  );
}
