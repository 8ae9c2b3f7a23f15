import type { UseInfiniteQueryResult, UseQueryResult } from '@tanstack/react-query';
import type { CatalogDetails, CatalogEntry } from '../../../shared/api/catalog.ts';
import type { Install, InstallAction, InstallDetails, InstallsQuery } from '../../../shared/api/installs.ts';
import { api, read, readAll, segment } from '../client/api.ts';
import { useAnswer, usePages } from '../client/queries.ts';
import { useSession } from '../client/session.ts';

export const templateApi = api.catalog[':id'];
export const installApi = api.installs[':id'];

export function about({ id, project }: { id: string; project?: string | undefined }): {
  param: { id: string };
  query: { project: string | undefined };
} {
  return { param: { id: segment(id) }, query: { project } };
}

/** Each project has its own catalogue. Unless one is chosen, it is of one in which they can install. */
export function useCatalogProject(): string {
  const { can, projectFor } = useSession();
  return projectFor(can('write:installs') ? 'write:installs' : 'read:installs');
}

/** For a link to that project's catalogue. It narrows the views only if it must. */
export function useCatalogSearch(wanted: string): { project: string | undefined } {
  const { project } = useSession();
  return { project: wanted === useCatalogProject() ? project : wanted };
}

interface CatalogFilter {
  project: string;
  q?: string | undefined;
  category?: CatalogEntry['category'] | undefined;
  tags?: string | undefined;
}

export function readCatalog(filter: CatalogFilter): Promise<CatalogEntry[]> {
  return readAll<CatalogEntry>((page) => read(api.catalog.$get({ query: { ...page, ...filter } })));
}

export function useTemplate(project: string, id: string, enabled = true): UseQueryResult<CatalogDetails> {
  return useAnswer<CatalogDetails>(
    ['app-template', project, id],
    () => read(templateApi.$get(about({ id, project }))),
    { enabled },
  );
}

export function useInstall(id: string): UseQueryResult<InstallDetails> {
  return useAnswer<InstallDetails>(['install', id], () => read(installApi.$get(about({ id }))), {
    on: ['runs'],
  });
}

interface Filter {
  project: string | undefined;
  name?: string | undefined;
  template?: string | undefined;
  on?: string | undefined;
}

export function useInstalls(filter: Filter & { state?: InstallsQuery['state'] }): UseQueryResult<Install[]> {
  return useAnswer(
    ['installs', filter],
    () => readAll<Install>((page) => read(api.installs.$get({ query: { ...page, ...filter } }))),
    { on: ['runs'] },
  );
}

export function useHistory(filter: Filter & { installId?: string }): UseInfiniteQueryResult<InstallAction[]> {
  return usePages<InstallAction>(
    ['install-actions', filter],
    (cursor) => read(api['install-actions'].$get({ query: { ...filter, cursor } })),
    { on: ['runs'], keepsLast: true },
  );
}
