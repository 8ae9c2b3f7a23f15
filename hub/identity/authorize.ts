import { DEFAULT_PROJECT, entersServer, leastRole, type Right } from '../../shared/rights.ts';
import { ApiError, forbidden, notFound } from '../api-error.ts';
import { prepared } from '../db/prepared.ts';
import type { Db } from '../db/schema.ts';
import type { Access, ProjectAccess } from './access.ts';
import { type Caller, can, isInScope, roleIn } from './caller.ts';

const selectOwnership = prepared((db, { id }: { id: string }) =>
  db.selectFrom('runs').select(['project', 'isAdHoc']).where('id', '=', id),
);

/** The parts of a request that decide which right it needs. The body has not been validated yet. */
export interface Asked {
  isRead: boolean;
  params: Record<string, string | undefined>;
  query: Record<string, string | undefined>;
  body: Record<string, unknown>;
}

/** Throws unless the caller may. `onProject` hears which project the request is about, even if it is then refused. */
export async function authorize(
  db: Db,
  caller: Caller,
  access: Access,
  asked: Asked,
  onProject: (project: string) => void = () => {},
): Promise<void> {
  if (typeof access === 'object') await authorizeInProject(db, caller, access, asked, onProject);
  if (access === 'hub' && !caller.isAdmin) {
    throw forbidden(
      caller.key
        ? "This takes a hub admin's key with the scope access:admin and no project."
        : 'This takes a hub admin.',
    );
  }
  if (access === 'person' && caller.key)
    throw forbidden('An API key cannot do this. Sign in, with: drover login');
  const isPlan = typeof access === 'object' && access.plans && asked.body.dryRun === true;
  if (caller.key?.isTest && !asked.isRead && !isPlan)
    throw forbidden('A test key can only read, and plan with a dry run.');
  if (caller.key?.isTest && typeof access === 'object' && entersServer(access.right))
    throw forbidden("A test key cannot open a terminal or read a server's files.");
}

async function authorizeInProject(
  db: Db,
  caller: Caller,
  access: ProjectAccess,
  { params, query, body }: Asked,
  onProject: (project: string) => void,
): Promise<void> {
  const rightFor = (isAdHoc: unknown): Right => (isAdHoc ? access.adHoc : undefined) ?? access.right;
  if (access.in === 'each') return requireScope(caller, access.right);
  if (access.in === 'run') {
    const id = params.id ?? '';
    const [run] = await selectOwnership(db, { id });
    if (run) onProject(run.project);
    // To an outsider, another project's run is just like one that does not exist.
    if (!run || !roleIn(caller, run.project)) throw noSuchRun(id, run !== undefined);
    return requireRight(caller, rightFor(run.isAdHoc), run.project);
  }
  const named =
    { path: params.project, query: query.project, body: body.project }[access.in] ??
    (access.orOf && (await projectOf(db, caller, access.orOf, params.id ?? '')));
  const project = typeof named === 'string' ? named : (caller.key?.project ?? DEFAULT_PROJECT);
  onProject(project);
  return requireProjectRight(db, caller, rightFor(body.job === undefined || body.on !== undefined), project);
}

async function projectOf(
  db: Db,
  caller: Caller,
  table: NonNullable<ProjectAccess['orOf']>,
  id: string,
): Promise<string> {
  const row = await db.selectFrom(table).select('project').where('id', '=', id).executeTakeFirst();
  if (row && roleIn(caller, row.project)) return row.project;
  const message = `There is no ${table === 'installs' ? 'install' : 'action'} "${id.slice(0, 100)}". See: drover installs`;
  throw new ApiError(404, 'NOT_FOUND', message, row !== undefined);
}

export async function requireProjectRight(
  db: Db,
  caller: Caller,
  right: Right,
  project: string,
): Promise<void> {
  requireRight(caller, right, project);
  if (project !== DEFAULT_PROJECT) await requireProjects(db, [project]);
}

export async function requireProjects(db: Db, names: string[]): Promise<void> {
  if (names.length === 0) return;
  const rows = await db.selectFrom('projects').select('name').where('name', 'in', names).execute();
  const missing = names.find((name) => !rows.some((row) => row.name === name));
  if (missing !== undefined)
    throw notFound(`There is no project "${missing.slice(0, 100)}". List them with: drover projects`);
}

export function noSuchRun(id: string, isRefusal = false): ApiError {
  return new ApiError(404, 'NOT_FOUND', `There is no run "${id}". List them with: drover runs`, isRefusal);
}

function requireRight(caller: Caller, right: Right, project: string): void {
  if (can(caller, right, project)) return;
  const role = roleIn(caller, project);
  const name = project.slice(0, 100);
  if (!role && caller.key?.project) throw forbidden(`This API key has no rights in the project ${name}.`);
  if (!role) {
    const [other] = caller.roles === 'all' ? [] : caller.roles.keys();
    throw forbidden(
      `You have no role in the project ${name}. Ask its admin for one${other ? `, or add --project ${other}` : '.'}`,
    );
  }
  requireScope(caller, right);
  throw forbidden(`This takes the role ${leastRole(right)} in the project ${name}, and yours is ${role}.`);
}

function requireScope(caller: Caller, right: Right): void {
  if (!isInScope(caller, right)) throw forbidden(`This API key lacks the scope ${right}.`);
}
