/** The settings that a template gets without declaring them. */
import { placeholdersIn } from './placeholders.ts';
import { stepsOf } from './recipe.ts';
import { type Method, type Setting, type Template, TLS_MODES } from './template.ts';

/** Placeholders that are no settings. */
export const BUILT_IN_VALUES = ['name', 'version', 'dir', 'scheme', 'secure', 'url'];
export const PROXY_KEYS = ['domain', 'port', 'tls', 'email', 'acmeServer'];

function setting(fields: Pick<Setting, 'key' | 'type'> & Partial<Setting>): Setting {
  return { required: false, reveal: false, fixed: false, ...fields };
}

const DOMAIN = setting({
  key: 'domain',
  type: 'domain',
  label: 'Domain',
  description: 'The name at which people reach it. Its DNS record must point to the server.',
  required: true,
});
const PORT = setting({
  key: 'port',
  type: 'port',
  label: 'Local port',
  description: 'Where nginx finds the app. It is open on 127.0.0.1 only.',
});
const TLS = setting({
  key: 'tls',
  type: 'choice',
  label: 'Certificate',
  description: "Let's Encrypt must be able to reach the server on port 80.",
  choices: [...TLS_MODES],
  default: 'letsencrypt',
});
const EMAIL = setting({
  key: 'email',
  type: 'email',
  label: 'Email for the certificate',
  description: "The contact of the account at Let's Encrypt.",
});
const ACME_SERVER = setting({
  key: 'acmeServer',
  type: 'url',
  label: 'ACME server',
  description: "The directory of another authority than Let's Encrypt.",
});
const NAMESPACE = setting({
  key: 'namespace',
  type: 'text',
  label: 'Namespace',
  description: "Default: that of the server's Kubernetes runtime.",
  pattern: '[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?',
  fixed: true,
});

export function builtInSettings(template: Omit<Template, 'methods'>, method: Method): Setting[] {
  const { proxy, notes } = template;
  if (method.type === 'kubernetes') {
    const used = placeholdersIn(JSON.stringify([method, notes]));
    const needsDomain = proxy !== undefined && (used.includes('url') || used.includes('domain'));
    const description = 'The name that your own ingress serves it at, over HTTPS. Drover makes no ingress.';
    return needsDomain ? [{ ...DOMAIN, description }, NAMESPACE] : [NAMESPACE];
  }
  if (!proxy) return [];
  const port = { ...PORT, default: String(proxy.port) };
  const steps = stepsOf(template, method);
  if (!steps.includes('site')) return [port];
  if (steps.includes('certificate')) return [DOMAIN, port, TLS, EMAIL, ACME_SERVER];
  const description = 'This method makes none.';
  return [DOMAIN, port, { ...TLS, description, choices: ['none'], default: 'none' }];
}
