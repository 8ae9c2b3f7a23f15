/** Only what Drover depends on, and the commonest slips. Compose itself checks the rest, on the server. */
import { loosely, suggest } from '../../nearest.ts';
import { placeholdersIn } from '../placeholders.ts';
import { stepsOf } from '../recipe.ts';
import type { MethodOf } from '../template.ts';
import { broken, type Fault, isRecord, type Rule } from './fault.ts';
import { textsIn } from './places.ts';
import type { Scope } from './scope.ts';

type Service = Record<string, unknown>;

/** `$$` is a plain dollar. */
const VARIABLE = /\$(?:\$|\{?(\w+))/g;

export function composeFaults(scope: Scope<MethodOf<'compose'>>): Fault[] {
  const { template, method, path } = scope;
  const { services, volumes } = method.compose;
  const at = [...path, 'compose', 'services'];
  if (!isRecord(services) || Object.keys(services).length === 0)
    return [{ path: at, message: 'A Compose file needs at least one service.' }];
  const all = Object.values(services).map((service): Service => Object(service));
  const isReachable = all.some(
    ({ ports = [], network_mode }) =>
      network_mode === 'host' || placeholdersIn(JSON.stringify(ports)).includes('port'),
  );
  const names = { services: Object.keys(services), volumes: Object.keys(Object(volumes)) };
  return [
    ...broken(at, [
      [
        stepsOf(template, method).includes('site') && !isReachable,
        [],
        'nginx would not find the app. Publish its port, like ports: ["127.0.0.1:{{port}}:8080"].',
      ],
    ]),
    ...names.services.flatMap((name) => broken([...at, name], serviceRules(Object(services[name]), names))),
    ...unsetVariables(scope),
  ];
}

/** A pasted Compose file has `${DB_PASSWORD}`, for which Compose would put nothing, and start the app all the same. */
function unsetVariables({ method, settings, path }: Scope<MethodOf<'compose'>>): Fault[] {
  if (method.files.some((file) => /(^|\/)\.env$/.test(file.path))) return [];
  const keys = new Map(settings.map(({ key }) => [loosely(key), key]));
  return textsIn({ compose: method.compose }).flatMap((found) =>
    [...found.text.matchAll(VARIABLE)].flatMap(([, name = '']) => {
      const key = keys.get(loosely(name)) ?? keys.get(loosely(name.replace(/^APP_/, '')));
      if (!key) return [];
      const message = `Compose is given no variable ${name}. Write {{${key}}} for the setting, or $$ for a dollar that the container is to see.`;
      return { path: [...path, ...found.path], message };
    }),
  );
}

function serviceRules(service: Service, names: { services: string[]; volumes: string[] }): Rule[] {
  const { image, build, volumes, depends_on: dependsOn } = service;
  const needed = Array.isArray(dependsOn)
    ? dependsOn.map(String)
    : Object.keys(isRecord(dependsOn) ? dependsOn : {});
  return [
    [typeof image !== 'string' && build === undefined, 'image', 'It is required.'],
    ...needed.map(
      (name): Rule => [
        !names.services.includes(name),
        'depends_on',
        `There is no service ${name}. ${suggest(name, names.services)}`,
      ],
    ),
    ...(Array.isArray(volumes) ? volumes : []).map((mount, index): Rule => {
      const name = typeof mount === 'string' ? /^(\w[\w.-]*):/.exec(mount)?.[1] : undefined;
      const message = `Declare ${name} under the file's own "volumes:", or write a folder as ./${name}.`;
      return [name && !names.volumes.includes(name), ['volumes', index], message];
    }),
  ];
}
