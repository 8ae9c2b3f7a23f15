import type { ChangeRequest, InstallPlan, InstallRequest } from '../../shared/api/installs.ts';
import { mapAtOnce } from '../../shared/at-once.ts';
import { ApiError, invalid } from '../api-error.ts';
import { type Catalog, requireMethod } from '../catalog/catalog.ts';
import type { Engines } from '../containers/engines.ts';
import { byText } from '../containers/fleet-page.ts';
import type { Db } from '../db/schema.ts';
import type { Origin } from '../runs/commands.ts';
import { chooseServers } from '../runs/targets.ts';
import { recipeOf } from './configuration.ts';
import { Desk } from './desk.ts';
import { type Intent, installIntents, requireChangeIntent } from './intents.ts';
import { INSTALL_LIMITS } from './limits.ts';
import type { PasswordStore } from './passwords.ts';

type Asker = Pick<Origin, 'project' | 'caller'>;
type ServerPlan = InstallPlan['servers'][number];

/** Asks servers what a change would do. Nothing is written, and no password is sent. */
export class Planner {
  constructor(
    private readonly parts: { db: Db; catalog: Catalog; engines: Engines; passwords: PasswordStore },
  ) {}

  /** What would refuse the install on one server is that server's `error`. A faulty setting is refused. */
  async install(request: InstallRequest, { project, caller }: Asker): Promise<InstallPlan> {
    const { db, catalog, passwords } = this.parts;
    const found = await catalog.require(project, request.template);
    const intentOn = await installIntents(new Desk(db, passwords), project, request, found);
    const byHubAdmin = caller.isAdmin && found.byHubAdmin;
    const servers = (await chooseServers(db, { project, on: request.on, byHubAdmin })).toSorted((a, b) =>
      byText(a.name, b.name),
    );
    const { plannedServers, plansAtOnce } = INSTALL_LIMITS;
    if (servers.length > plannedServers) {
      const why = `A plan is for at most ${plannedServers} servers, and ${servers.length} match.`;
      throw invalid(`${why} Plan for some of them. The install itself can be for all.`);
    }
    const intents: (Intent | ServerPlan)[] = [];
    for (const server of servers) {
      const refused = (error: unknown): ServerPlan => {
        if (error instanceof ApiError && error.status === 409) return noPlan(server.name, error);
        throw error;
      };
      intents.push(await intentOn(server).catch(refused));
    }
    const { template } = found;
    const first = intents.find((it) => 'app' in it)?.configuration;
    return {
      dryRun: true,
      template: template.id,
      version: template.version,
      method: (first?.snapshot.method ?? requireMethod(template, request.method)).id,
      name: request.name ?? template.id,
      settings: first?.values ?? {},
      servers: await mapAtOnce(intents, plansAtOnce, async (it) => ('app' in it ? this.ask(it) : it)),
    };
  }

  async change(
    verb: 'reconfigure' | 'upgrade',
    id: string,
    request: ChangeRequest,
    asker: Asker,
  ): Promise<InstallPlan> {
    const { db, catalog, passwords } = this.parts;
    const intent = await requireChangeIntent(new Desk(db, passwords), catalog, { verb, id, request }, asker);
    const { snapshot, values: settings } = intent.configuration;
    const { id: template, version } = snapshot.template;
    const servers = [await this.ask(intent)];
    return {
      dryRun: true,
      template,
      version,
      method: snapshot.method.id,
      name: intent.app.name,
      settings,
      servers,
    };
  }

  private async ask({ app, server, configuration, options }: Intent): Promise<ServerPlan> {
    const { project, serverId } = app;
    const params = { project, recipe: recipeOf(app, configuration), installMissing: options.installMissing };
    try {
      const place = { id: serverId, name: server };
      const plan = await this.parts.engines.call(place, 'apps.plan', params, INSTALL_LIMITS.planMs);
      return { ...plan, server, error: null };
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      return noPlan(server, error);
    }
  }
}

function noPlan(server: string, { message }: ApiError): ServerPlan {
  return { server, error: message, steps: [], missing: [] };
}
