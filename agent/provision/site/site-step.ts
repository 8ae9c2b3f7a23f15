import { errorMessage } from '../../../shared/errors.ts';
import type { Need, Step, StepContext } from '../step.ts';
import { tlsOf } from './app-ports.ts';
import { AppSite } from './app-site.ts';
import { findCertificate } from './certificates/find-certificate.ts';
import { includeOwnFolder, isAppSite } from './nginx/placement.ts';
import { BrokenNginx, readNginx } from './nginx/read-nginx.ts';
import { reloadWhenUndone } from './nginx/reload.ts';
import { claimOn } from './nginx/servers.ts';
import { renderSite, renderWaitingSite } from './render-site.ts';

const why = 'for the site';

export const siteStep: Step = {
  needs: (context): Need[] => [
    { root: true, why },
    { command: 'nginx', why },
    { check: () => brokenConfiguration(context), why },
  ],

  async run(context) {
    const { changes, previous } = context;
    const site = await AppSite.read(context);
    const { domain, nginx } = site;
    if (nginx.isAssumed) changes.note('nginx is not installed yet, so this goes by its usual layout.');

    const claim = claimOn(domain, site.others);
    if (claim && !claim.wildcard) {
      const remedy = isAppSite(claim) ? 'Reconfigure or uninstall that app' : 'Remove that site';
      throw new Error(`${domain} is served already, by ${claim.file}. ${remedy}, or set another domain`);
    }
    if (claim) changes.warn(`${domain} is taken out of ${claim.wildcard}, which ${claim.file} serves.`);

    // Even if it has to wait for its certificate, so that a fault is found before the CA is asked.
    const certificate = await findCertificate(site, context);
    let text = await site.tried('nginx -t passes with the site', (shape) =>
      renderSite({ ...shape, certificate }),
    );
    if (!certificate && tlsOf(context) !== 'none') {
      // The site as it was goes on serving, until the certificate is there.
      const kept = site.text ?? '';
      text =
        site.own.length > 0
          ? kept
          : await site.tried(
              'nginx -t passes while the site waits for its certificate',
              (shape) => kept + renderWaitingSite(shape),
            );
    }

    // An uninstall reloads once, when the site is gone.
    const onlyForRollback = previous !== undefined && site.text !== undefined;
    await reloadWhenUndone(nginx, context, { onlyForRollback });
    if (site.placement.isInOwnFolder) await includeOwnFolder(nginx.config, changes);
    await letNginxConnect(context);
    await site.write(text);
    return undefined;
  },
};

/** Found before the app is touched. */
async function brokenConfiguration({
  look,
  machine,
}: StepContext): Promise<{ what: string; packages: [] } | undefined> {
  if (!machine.isRoot) return undefined;
  try {
    await readNginx({ look, isPlan: true });
    return undefined;
  } catch (error) {
    if (!(error instanceof BrokenNginx))
      throw new Error(`nginx's configuration cannot be read: ${errorMessage(error)}`);
    return {
      what: `an nginx configuration that passes "nginx -t", which says: ${error.fault}`,
      packages: [],
    };
  }
}

/** Under SELinux, nginx may not connect to an app's port unless this is on. */
async function letNginxConnect({ look, changes }: StepContext): Promise<void> {
  const flag = 'httpd_can_network_connect';
  const { exitCode, stdout } = await look(`getsebool ${flag}`);
  if (exitCode !== 0) return;
  await changes.share(`selinux:${flag}`, stdout.trim().endsWith('on'), {
    summary: 'Let nginx connect to apps, under SELinux',
    script: `setsebool -P ${flag} on`,
    undo: { summary: `Turn ${flag} off again`, script: `setsebool -P ${flag} off` },
  });
}
