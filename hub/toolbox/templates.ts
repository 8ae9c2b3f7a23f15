/** A template as a service, and a request to deploy one as a request to install it. */
import { type InstallRequest, installRequestSchema } from '../../shared/api/installs.ts';
import type { DeployRequest, Service, ServiceDetails } from '../../shared/api/toolbox.ts';
import { variableOf } from '../../shared/catalog/placeholders.ts';
import { settingsOf } from '../../shared/catalog/settings.ts';
import type { Setting, Template } from '../../shared/catalog/template.ts';
import { invalid } from '../api-error.ts';
import { requireMethod } from '../catalog/catalog.ts';

export function serviceOf({ id, name, description, category, icon, difficulty }: Template): Service {
  return { id, name, description, category, icon: icon ?? null, difficulty };
}

export function serviceDetailsOf(template: Template): ServiceDetails {
  const settings = defaultSettingsOf(template);
  const envVars = settings.map((setting) => ({
    name: nameOf(setting),
    description: setting.description ?? setting.label ?? null,
    required: setting.required && setting.default === undefined && !setting.generate,
    secret: setting.type === 'password',
    default: setting.default === undefined ? null : String(setting.default),
  }));
  const defaultPort = Number(settings.find(isThePort)?.default) || null;
  return { ...serviceOf(template), version: template.version, defaultPort, envVars };
}

export function installRequestOf(template: Template, request: DeployRequest): InstallRequest {
  const { envVars, customPort, serviceName, server } = request;
  const known = defaultSettingsOf(template);
  const settings: InstallRequest['settings'] = {};
  const put = (field: string, { key }: Setting, value: string | number | boolean): void => {
    if (Object.hasOwn(settings, key)) throw invalid(`${field}: The setting ${key} is given twice.`);
    settings[key] = value;
  };
  for (const [name, value] of Object.entries(envVars)) {
    const setting = known.find((it) => name === nameOf(it) || name === it.key);
    if (!setting) {
      const names = known.map(nameOf).join(', ') || 'none';
      throw invalid(`envVars.${name}: Only the settings of ${template.id} can be set, which are: ${names}.`);
    }
    put(`envVars.${name}`, setting, value);
  }
  if (customPort !== undefined) {
    const port = known.find(isThePort);
    if (!port) throw invalid(`customPort: ${template.id} has no port to choose.`);
    put('customPort', port, customPort);
  }
  const { id: method } = requireMethod(template, undefined);
  return installRequestSchema.parse({
    template: template.id,
    method,
    name: serviceName,
    on: server,
    settings,
  });
}

function defaultSettingsOf(template: Template): Setting[] {
  return settingsOf(template, requireMethod(template, undefined));
}

/** `adminPassword` is `ADMIN_PASSWORD`. */
function nameOf({ key }: Setting): string {
  return variableOf(key).replace(/^APP_/, '');
}

function isThePort({ key, type }: Setting): boolean {
  return key === 'port' && type === 'port';
}
