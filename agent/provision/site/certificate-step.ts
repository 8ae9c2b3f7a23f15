import type { Need, Step, StepContext } from '../step.ts';
import { tlsOf } from './app-ports.ts';
import { AppSite } from './app-site.ts';
import { obtainCertificate } from './certificates/certbot.ts';
import { findCertificate } from './certificates/find-certificate.ts';
import { chooseLineage } from './certificates/lineages.ts';
import { ensureRenewal, shareWebroot } from './certificates/renewal.ts';
import { makeSelfSigned } from './certificates/self-signed.ts';
import { reloadWhenUndone } from './nginx/reload.ts';
import { serveSite } from './reload-step.ts';
import { type CertificateFiles, renderSite } from './render-site.ts';

export const certificateStep: Step = {
  needs(context): Need[] {
    const commands = { letsencrypt: ['certbot', 'curl'], 'self-signed': ['openssl'] }[tlsOf(context)] ?? [];
    return commands.map((command) => ({ command, why: 'for the certificate' }));
  },

  async run(context) {
    const tls = tlsOf(context);
    if (tls === 'none') return { skipped: 'tls is none' };
    if (!context.steps.includes('site')) return { skipped: 'the method makes no site' };
    const site = await AppSite.read(context);
    // Before the certificate's own changes, so that nginx lets go of it after they are undone.
    await reloadWhenUndone(site.nginx, context, { onlyForRollback: true });

    const certificate = await (tls === 'letsencrypt' ? fromCertbot : selfSigned)(site, context);
    const text = await site.tried('nginx -t passes with the certificate', (shape) =>
      renderSite({ ...shape, certificate }),
    );
    await site.write(text);
    return undefined;
  },
};

async function selfSigned(site: AppSite, context: StepContext): Promise<CertificateFiles> {
  context.changes.note('Browsers warn of a self-signed certificate.');
  return (await findCertificate(site, context)) ?? makeSelfSigned(site, context);
}

async function fromCertbot(site: AppSite, context: StepContext): Promise<CertificateFiles> {
  const { changes } = context;
  const choice = await chooseLineage(site.domain, context);
  await shareWebroot(context);
  if (choice.isValid) changes.note(`The certificate ${choice.name} is valid, and is used again.`);
  else {
    changes.note(`Asking ${choice.server} for a certificate agrees to that CA's terms of service.`);
    await serveSite(site, context);
    await obtainCertificate(site.domain, choice, context);
  }
  await ensureRenewal(context);
  changes.note(
    `The certificate stays after a rollback or uninstall. "certbot delete --cert-name ${choice.name}" removes it.`,
  );
  return choice.files;
}
