import { useSearch } from '@tanstack/react-router';
import { createContext, useContext } from 'react';
import type { Me, Project } from '../../../shared/api/identity.ts';
import { DEFAULT_PROJECT, isAtLeast, leastRole, type Right } from '../../../shared/rights.ts';

export interface Visitor {
  me: Me;
  /** Those in which they have a role. */
  projects: Project[];
}

export const VisitorContext = createContext<Visitor | undefined>(undefined);

export interface Session extends Visitor {
  /** The project that the views are narrowed to, if any. */
  project: string | undefined;
  /** Whether they have the right in that project: by default in the chosen one, or else in any. It only hides controls. */
  can(right: Right, project?: string): boolean;
  projectsWith(right: Right): string[];
  /** Where something new goes, unless they say otherwise. */
  projectFor(right: Right): string;
}

export function useSession(): Session {
  const visitor = useContext(VisitorContext) as Visitor;
  const project = useSearch({ strict: false, select: (search): string | undefined => search.project });
  const projectsWith = (right: Right): string[] =>
    visitor.projects.filter(({ role }) => isAtLeast(role, leastRole(right))).map(({ name }) => name);
  return {
    ...visitor,
    project,
    projectsWith,
    can: (right, wanted = project) => projectsWith(right).some((name) => name === (wanted ?? name)),
    projectFor: (right) => {
      const names = projectsWith(right);
      return project ?? (names.includes(DEFAULT_PROJECT) ? undefined : names[0]) ?? DEFAULT_PROJECT;
    },
  };
}
