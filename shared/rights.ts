/** What can be done within a project. */
export const RIGHTS = [
  'read:runs',
  'read:servers',
  'read:jobs',
  'read:project',
  'read:containers',
  'read:installs',
  'run:jobs',
  'read:secrets',
  'read:container-contents',
  'write:runs',
  'write:jobs',
  'write:secrets',
  'write:containers',
  'write:installs',
  'admin:project',
  'open:terminal',
  'browse:files',
] as const;
export type Right = (typeof RIGHTS)[number];

/** Each has the rights of the one before it. */
export const ROLES = ['viewer', 'operator', 'maintainer', 'admin'] as const;
export type Role = (typeof ROLES)[number];

const LEAST_ROLE: Record<Right, Role> = {
  'read:runs': 'viewer',
  'read:servers': 'viewer',
  'read:jobs': 'viewer',
  'read:project': 'viewer',
  'read:containers': 'viewer',
  'read:installs': 'viewer',
  'run:jobs': 'operator',
  'read:container-contents': 'maintainer',
  'write:containers': 'maintainer',
  'write:installs': 'maintainer',
  'read:secrets': 'maintainer',
  'write:runs': 'maintainer',
  'write:jobs': 'maintainer',
  'write:secrets': 'maintainer',
  'admin:project': 'admin',
  'open:terminal': 'admin',
  'browse:files': 'admin',
};

/** What an API key can be limited to. `access:admin` is all that its owner may do, on the hub too. */
export const SCOPES = [...RIGHTS, 'read:*', 'write:*', 'access:admin'] as const;
export type Scope = (typeof SCOPES)[number];

export const DEFAULT_PROJECT = 'default';

export function leastRole(right: Right): Role {
  return LEAST_ROLE[right];
}

/** These are as good as being a user of the server, so using one never counts as a mere read. */
export function entersServer(right: Right): boolean {
  return right === 'open:terminal' || right === 'browse:files';
}

export function isAtLeast(role: Role | undefined, least: Role): boolean {
  return role !== undefined && ROLES.indexOf(role) >= ROLES.indexOf(least);
}

/** Whoever may start a run is answered with it, so that includes reading runs. */
export function scopesCover(scopes: readonly Scope[], right: Right): boolean {
  return scopes.some(
    (scope) =>
      scope === right ||
      scope === 'access:admin' ||
      (scope === 'read:*' && right.startsWith('read:')) ||
      (scope === 'write:*' && (right.startsWith('write:') || right === 'run:jobs')) ||
      (right === 'read:runs' &&
        ['run:jobs', 'write:runs', 'write:containers', 'write:installs', 'write:*'].includes(scope)),
  );
}
