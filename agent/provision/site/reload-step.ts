import { SECOND } from '../../../shared/units.ts';
import { lastFault } from '../service/last-fault.ts';
import type { Step, StepContext } from '../step.ts';
import { AppSite } from './app-site.ts';
import { reloadNginx } from './nginx/reload.ts';
import { named } from './nginx/syntax.ts';
import { REVISION_PATH } from './render-site.ts';
import { faultOfGet, targetOf } from './request.ts';

const SERVED_WITHIN_MS = 5 * SECOND;

/** The steps that wrote the site reload nginx once more, after they have put back what was there. */
export const reloadStep: Step = {
  needs: () => [
    { root: true, why: 'to reload nginx' },
    { command: 'nginx', why: 'for the site' },
    { command: 'curl', why: 'to see that nginx serves the site' },
  ],

  async run(context) {
    if (!context.steps.includes('site')) return { skipped: 'the method makes no site' };
    await serveSite(await AppSite.read(context), context);
    return undefined;
  },
};

/** Resolves once nginx answers for the domain with the site that is on disk. */
export async function serveSite(site: AppSite, context: StepContext): Promise<void> {
  await reloadNginx(site.nginx, context);
  await context.changes.perform({ kind: 'check', summary: `nginx serves ${site.domain}` }, async () => {
    if (site.own.length === 0) throw new Error(`nginx does not load ${site.placement.loaded}`);
    for (const server of site.own) {
      const location = named(server.block, 'location').find(({ args }) => args.includes(REVISION_PATH));
      const revision = named(location?.block, 'return')[0]?.args[1];
      const target = await targetOf(site, server, context);
      const ask = (): Promise<string | undefined> => faultOfGet(target, REVISION_PATH, context, revision);
      const fault = await lastFault(ask, Date.now() + SERVED_WITHIN_MS, context.signal);
      if (fault) throw new Error(`nginx was reloaded, but does not serve ${target.origin}: ${fault}`);
    }
  });
}
