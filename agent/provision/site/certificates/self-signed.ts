import { isIP } from 'node:net';
import { posix } from 'node:path';
import { shellQuote } from '../../../../shared/shell-quote.ts';
import type { StepContext } from '../../step.ts';
import type { AppSite } from '../app-site.ts';
import type { CertificateFiles } from '../render-site.ts';

/** The longest that Apple's systems accept. */
const DAYS = 825;

/** Key and certificate share a file, so nginx can never find one without the other. */
export function selfSignedFiles({ nginx, domain }: AppSite, { recipe }: StepContext): CertificateFiles {
  const path = `${nginx.config.folder}/drover-app-${recipe.name}/${domain.slice(0, 240)}.pem`;
  return { chain: path, key: path };
}

export async function makeSelfSigned(site: AppSite, context: StepContext): Promise<CertificateFiles> {
  const { changes, recipe } = context;
  const files = selfSignedFiles(site, context);
  const [path, draft] = [shellQuote(files.chain), shellQuote(`${files.chain}.new`)];
  await changes.folder(posix.dirname(files.chain), '700');
  await changes.guard(files.chain);
  await changes.run({
    summary: `Make a self-signed certificate for ${site.domain}`,
    script: `umask 077
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days ${DAYS} -keyout /dev/stdout \\
  -subj '/CN=Drover app ${recipe.name}' -addext subjectAltName=${isIP(site.domain) ? 'IP' : 'DNS'}:${site.domain} \\
  -addext extendedKeyUsage=serverAuth | cat >${draft}
openssl x509 -noout -enddate -in ${draft}
mv ${draft} ${path}`,
    undo: { summary: 'Remove what is left of making the certificate', script: `rm -f ${draft}` },
  });
  return files;
}
