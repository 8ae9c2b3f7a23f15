import type { StepContext } from '../../step.ts';
import { tlsOf } from '../app-ports.ts';
import type { AppSite } from '../app-site.ts';
import type { CertificateFiles } from '../render-site.ts';
import { chooseLineage } from './lineages.ts';
import { readCertificates } from './read-certificates.ts';
import { selfSignedFiles } from './self-signed.ts';

/** One of the kind that is asked for, which the server has already and which is valid. */
export async function findCertificate(
  site: AppSite,
  context: StepContext,
): Promise<CertificateFiles | undefined> {
  const tls = tlsOf(context);
  if (tls === 'none') return undefined;
  if (tls === 'letsencrypt') {
    const { files, isValid } = await chooseLineage(site.domain, context);
    return isValid ? files : undefined;
  }
  const files = selfSignedFiles(site, context);
  const [certificate] = await readCertificates([files.chain], context);
  return certificate?.isValidFor(site.domain) ? files : undefined;
}
