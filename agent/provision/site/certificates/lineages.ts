/** certbot keeps each certificate and its renewals under a name, as a lineage. */
import { createHash } from 'node:crypto';
import type { StepContext } from '../../step.ts';
import { ACME_WEBROOT, type CertificateFiles } from '../render-site.ts';
import { readCertificates } from './read-certificates.ts';

const LETS_ENCRYPT = 'https://acme-v02.api.letsencrypt.org/directory';
const FOLDER = '/etc/letsencrypt';

export interface Choice {
  name: string;
  files: CertificateFiles;
  /** The CA's directory. */
  server: string;
  /** If not, it has to be obtained under that name. */
  isValid: boolean;
}

interface Lineage {
  name: string;
  settings: Map<string, string>;
}

const READ = `cd ${FOLDER} && grep -Es "^ *(server|authenticator|pre_hook|manual_auth_hook|webroot_path|$DOMAIN) *=" cli.ini renewal/*.conf /dev/null`;

/** A valid certificate from the same CA, under whatever name. Otherwise a name that takes nobody's certificate away. */
export async function chooseLineage(domain: string, context: StepContext): Promise<Choice> {
  const { stdout } = await context.look(READ, { DOMAIN: domain });
  const byFile = new Map<string, Map<string, string>>();
  for (const [, file = '', key = '', value = ''] of stdout.matchAll(/^([^:\n]+): *(\S+?) *= *(.*?),?\s*$/gm))
    byFile.set(file, (byFile.get(file) ?? new Map()).set(key, value));

  const server = context.values.acmeServer || byFile.get('cli.ini')?.get('server') || LETS_ENCRYPT;
  const lineages = [...byFile].flatMap(([file, settings]): Lineage[] => {
    const name = /^renewal\/(.+)\.conf$/.exec(file)?.[1];
    return name ? [{ name, settings }] : [];
  });
  const webrootOf = ({ settings }: Lineage): string | undefined =>
    settings.get(domain) ?? settings.get('webroot_path');

  const usable = lineages.filter(
    (lineage) => lineage.settings.get('server') === server && renewsBehindNginx(lineage),
  );
  const certificates = await readCertificates(
    usable.map(({ name }) => filesOf(name).chain),
    context,
  );
  const valid = usable.find((_, index) => certificates[index]?.isValidFor(domain));
  if (valid) {
    const webroot = webrootOf(valid) === ACME_WEBROOT ? undefined : webrootOf(valid);
    return { name: valid.name, files: { ...filesOf(valid.name), webroot }, server, isValid: true };
  }

  const namesake = lineages.find(({ name }) => name === domain);
  const isFree = !namesake || (usable.includes(namesake) && webrootOf(namesake) === ACME_WEBROOT);
  const name = isFree
    ? domain
    : `${domain}-drover-${createHash('sha256').update(server).digest('hex').slice(0, 6)}`;
  return { name, files: filesOf(name), server, isValid: false };
}

/** One that needs port 80 for itself, or a person, would run out unnoticed. */
function renewsBehindNginx({ settings }: Lineage): boolean {
  const hooks: Record<string, string> = { standalone: 'pre_hook', manual: 'manual_auth_hook' };
  const hook = hooks[settings.get('authenticator') ?? ''];
  return hook === undefined || settings.has(hook);
}

function filesOf(name: string): CertificateFiles {
  return { chain: `${FOLDER}/live/${name}/fullchain.pem`, key: `${FOLDER}/live/${name}/privkey.pem` };
}
