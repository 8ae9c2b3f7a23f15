import type { ReactNode } from 'react';
import { useSession } from '../client/session.ts';

/** `shop/greet` for someone with several projects, since each can have a job of that name. */
export function useJobLabel(): (project: string | undefined, name: string) => string {
  const { projects } = useSession();
  return (project, name) => (project && projects.length > 1 ? `${project}/${name}` : name);
}

/** For a list, which need not repeat the project that it is narrowed to. */
export function useListedJobLabel(): (project: string, name: string) => string {
  const label = useJobLabel();
  const isNarrowed = !!useSession().project;
  return (project, name) => (isNarrowed ? name : label(project, name));
}

export function JobLabel({ project, name }: { project: string | undefined; name: string }): ReactNode {
  return useJobLabel()(project, name);
}
