import type { Page, PageQuery } from '../../shared/api/fields.ts';
import type { Member, Project } from '../../shared/api/identity.ts';
import { DEFAULT_PROJECT, type Role } from '../../shared/rights.ts';
import { plural } from '../../shared/units.ts';
import { selectWork } from '../ai/work/records.ts';
import { ApiError, notFound } from '../api-error.ts';
import type { Db, ProjectRow } from '../db/schema.ts';
import { deleteUnusedFiles } from '../db/stored-files.ts';
import { isoTime, toPage } from '../http/paging.ts';
import { type Caller, inProjects, roleIn } from '../identity/caller.ts';
import { requireUser } from '../identity/users.ts';
import type { Retention } from '../runs/retention.ts';

/** Projects, and who has which role in them. */
export class Projects {
  constructor(
    private readonly db: Db,
    private readonly retention: Retention,
  ) {}

  async list(caller: Caller, { limit, cursor }: PageQuery): Promise<Page<Project>> {
    const rows = await this.db
      .selectFrom('projects')
      .selectAll()
      .where(inProjects(caller, 'read:project', undefined, 'name'))
      .where('name', '>', cursor ?? '')
      .orderBy('name')
      .limit(limit + 1)
      .execute();
    return toPage(
      rows,
      limit,
      ({ name }) => name,
      (row) => present(row, roleIn(caller, row.name)),
    );
  }

  async create(name: string, description: string): Promise<Project> {
    const row = { name, description, createdAt: Date.now() };
    const { numInsertedOrUpdatedRows } = await this.db
      .insertInto('projects')
      .values(row)
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirst();
    if (!numInsertedOrUpdatedRows) throw new ApiError(409, 'NAME_TAKEN', `The project ${name} exists.`);
    return present(row);
  }

  /** Nothing of it may remain, since a later project can have its name. */
  async delete(name: string, force: boolean): Promise<Project> {
    if (name === DEFAULT_PROJECT)
      throw new ApiError(409, 'PROJECT_IN_USE', `The project ${name} always exists.`);
    const runsOf = (db: Db) =>
      db.selectFrom('runs').select(['id', 'finishedAt']).where('project', '=', name).execute();
    const runs = await runsOf(this.db);
    const inUse = (why: string): ApiError =>
      new ApiError(409, 'PROJECT_IN_USE', `The project ${name} ${why}`);
    const workloads = this.db.selectFrom('workloads').select('name').where('project', '=', name);
    const workload = await workloads.limit(1).executeTakeFirst();
    if (workload) throw inUse(`has workloads, such as ${workload.name}. Destroy them first.`);
    const installs = this.db.selectFrom('installs').select('name').where('project', '=', name);
    const app = await installs.where('state', '!=', 'removed').limit(1).executeTakeFirst();
    if (app) throw inUse(`has apps on its servers, such as ${app.name}. Uninstall or forget them first.`);
    const work = await selectWork(this.db).where('project', '=', name).limit(1).executeTakeFirst();
    if (work) throw inUse(`has work on its servers. Discard that first: drover work --all --project ${name}`);
    const active = runs.filter(({ finishedAt }) => finishedAt === null).length;
    if (active > 0) throw inUse(`has ${plural(active, 'run')} under way. Wait, or cancel.`);
    if (!force && (await this.holdsAnything(name, runs.length)))
      throw inUse('has runs, jobs, profiles, templates of apps or secrets. Add --force to delete them too.');
    await this.retention.deleteRuns(runs.map(({ id }) => id));

    return this.db.transaction().execute(async (tx) => {
      if ((await runsOf(tx)).length > 0) throw inUse('has just started a run.');
      const row = await tx.deleteFrom('projects').where('name', '=', name).returningAll().executeTakeFirst();
      if (!row) throw notFound(`There is no project "${name}".`);
      await deleteUnusedFiles(tx);
      await tx
        .deleteFrom('secrets')
        .where((eb) => eb.and({ scope: 'project', ownerId: name }))
        .execute();
      for (const { id, projects } of await tx.selectFrom('joinTokens').select(['id', 'projects']).execute()) {
        const others = JSON.stringify(
          (JSON.parse(projects) as string[]).filter((project) => project !== name),
        );
        if (others !== projects)
          await tx.updateTable('joinTokens').set({ projects: others }).where('id', '=', id).execute();
      }
      return present(row);
    });
  }

  async members(project: string, { limit, cursor }: PageQuery): Promise<Page<Member>> {
    const rows = await this.db
      .selectFrom('members')
      .innerJoin('users', 'users.id', 'userId')
      .select(['username', 'project', 'role'])
      .where('project', '=', project)
      .where('username', '>', cursor ?? '')
      .orderBy('username')
      .limit(limit + 1)
      .execute();
    return toPage(
      rows,
      limit,
      ({ username }) => username,
      (member) => member,
    );
  }

  async grant(project: string, name: string, role: Role): Promise<Member> {
    const { id: userId, username } = await requireUser(this.db, name);
    await this.db
      .insertInto('members')
      .values({ project, userId, role })
      .onConflict((conflict) => conflict.columns(['userId', 'project']).doUpdateSet({ role }))
      .execute();
    return { username, project, role };
  }

  async revoke(project: string, name: string): Promise<Member> {
    const { id: userId, username } = await requireUser(this.db, name);
    const row = await this.db
      .deleteFrom('members')
      .where((eb) => eb.and({ project, userId }))
      .returning('role')
      .executeTakeFirst();
    if (!row) throw notFound(`${username} has no role in the project ${project}.`);
    return { username, project, role: row.role };
  }

  private async holdsAnything(name: string, runs: number): Promise<boolean> {
    const job = this.db
      .selectFrom('jobVersions')
      .select('name')
      .where((eb) => eb.and({ project: name, isCurrent: 1 }));
    const secret = this.db
      .selectFrom('secrets')
      .select('name')
      .where((eb) => eb.and({ scope: 'project', ownerId: name }));
    const profile = this.db.selectFrom('profiles').select('name').where('project', '=', name);
    const template = this.db.selectFrom('appTemplates').select('id').where('project', '=', name);
    const appData = this.db
      .selectFrom('installs')
      .select('name')
      .where((eb) => eb.and({ project: name, hasData: 1 }));
    const found = [appData.limit(1), job.limit(1), secret.limit(1), profile.limit(1), template.limit(1)].map(
      (query) => query.executeTakeFirst(),
    );
    return runs > 0 || (await Promise.all(found)).some(Boolean);
  }
}

function present({ name, description, createdAt }: ProjectRow, role: Role = 'admin'): Project {
  return { name, description, role, createdAt: isoTime(createdAt) };
}
