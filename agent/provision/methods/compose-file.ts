/** From a template's Compose file to the one on the server. */
import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { fill, fillData, placeholdersIn } from '../../../shared/catalog/placeholders.ts';
import type { MethodOf } from '../../../shared/catalog/template.ts';
import { LABELS } from '../../../shared/containers/labels.ts';
import { markedNames } from '../../../shared/containers/secrets.ts';
import type { ComposeService } from '../../runtimes/engine/workloads/compose-images.ts';
import type { StepContext } from '../step.ts';
import { isForEveryone, type Mapping, onLoopback, publishes, readMapping } from './compose-ports.ts';
import { type Filling, filesOf, pathOf } from './files.ts';
import { holdsPassword, usesEmptySetting } from './mentions.ts';
import { yamlText } from './yaml-text.ts';

/** Changes with the method's files, so that Compose makes the containers anew. */
const FILES_LABEL = 'drover.files';
const LOG_ROTATION = { driver: 'json-file', options: { 'max-size': '10m', 'max-file': '3' } };
const WORD = /(?:\{\{.*?\}\}|'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^\s'"\\])+/gs;
const QUOTING = /'([^']*)'|"((?:\\.|[^"\\])*)"|\\(.)/gs;

type Pairs = Record<string, unknown> | string[];
type Rendering = Filling & Pick<StepContext, 'steps'>;

interface Service extends ComposeService {
  ports?: Mapping[];
  volumes?: unknown[];
  environment?: Pairs;
  env_file?: unknown;
  labels?: Pairs;
  command?: unknown;
  entrypoint?: unknown;
  depends_on?: Record<string, { condition?: string } | null>;
  network_mode?: string;
}

export interface Rendered {
  text: string;
  services: Record<string, Service>;
  warnings: string[];
}

export function renderCompose(method: MethodOf<'compose'>, context: Rendering): Rendered {
  // The project is named on the command line, and Compose v1 knows no such field.
  const { name: _, services: given = {}, ...rest } = method.compose as { name?: unknown; services?: object };
  const written = Object.entries<Service>({ ...given });
  const awaited = written.flatMap(([, { depends_on }]) => Object.entries(depends_on ?? {}));
  const files = filesOf(context);
  const digest = createHash('sha256').update(JSON.stringify(files)).digest('hex').slice(0, 16);

  const services: Rendered['services'] = {};
  for (const [name, service] of written) {
    const isOneOff = awaited.some(([other, how]) => other === name && how?.condition?.includes('completed'));
    services[name] = {
      ...(!isOneOff && { restart: 'unless-stopped' }),
      logging: LOG_ROTATION,
      ...renderService(service, files.length > 0 ? { [FILES_LABEL]: digest } : {}, context),
    } as Service;
  }
  const text = yamlText({ services, ...fillData(rest, context.values, escaped) });
  return { text, services, warnings: warningsOf(services, context) };
}

function renderService(service: Service, ownLabels: object, context: Rendering): Service {
  const { recipe, values } = context;
  const { env_file, ports, volumes, command, entrypoint, ...rest } = service;
  const { variables, others } = takeEnvFiles(env_file, context);
  const environment = { ...variables, ...asMap(service.environment) };
  const labels = asMap(service.labels);
  const marked = markedNames(labels as Record<string, string>);
  const secrets = Object.keys(environment).filter((name) => holdsPassword(environment[name], context));
  const isSet = (item: unknown): boolean => !usesEmptySetting(item, context);
  const unfilled: Service = {
    ...rest,
    entrypoint: asWords(entrypoint),
    command: asWords(command),
    ports: ports?.filter(isSet),
    volumes: volumes?.filter(isSet),
    env_file: others.length > 0 ? others : undefined,
    environment,
    labels: {
      ...labels,
      ...ownLabels,
      [LABELS.project]: recipe.project,
      [LABELS.app]: recipe.name,
      ...(secrets.length > 0 && { [LABELS.secrets]: [...new Set([...marked, ...secrets])].join(',') }),
    },
  } as Service;
  const filled = fillData(unfilled, values, escaped);
  const port = proxiedPort(context);
  const bound = filled.ports?.map((one) => (port && publishes(one, port) ? onLoopback(one) : one));
  return bound ? { ...filled, ports: bound } : filled;
}

/** Compose would take a dollar sign for the start of a variable. */
function escaped(value: string): string {
  return value.replaceAll('$', () => '$$');
}

/** With text for values, since Compose v1 refuses `true`. */
function asMap(pairs: Pairs | undefined): Record<string, string | null> {
  const entries = Array.isArray(pairs)
    ? pairs.map((pair) => String(pair).split(/=(.*)/s))
    : Object.entries(pairs ?? {});
  return Object.fromEntries(
    entries.map(([name, value = null]) => [name, value === null ? null : `${value}`]),
  );
}

/** Compose splits a command into words. That is done first, so that a value stays within its word. */
function asWords(command: unknown): unknown {
  if (typeof command !== 'string' || placeholdersIn(command).length === 0) return command;
  const unquote = (_: string, single?: string, double?: string, sign?: string): string =>
    single ?? sign ?? (double as string).replace(/\\(["\\])/g, '$1');
  return command.match(WORD)?.map((word) => word.replace(QUOTING, unquote));
}

/** The method's own env files become `environment`, since each version of Compose reads such a file differently. */
function takeEnvFiles(envFiles: unknown, context: Rendering): { variables: object; others: unknown[] } {
  const { recipe, values, dir } = context;
  const variables: Record<string, string> = {};
  const others = [envFiles ?? []].flat().filter((entry) => {
    const written = typeof entry === 'string' ? entry : String((entry as { path?: unknown }).path);
    const path = posix.resolve(dir, fill(written, values));
    const { env } = recipe.method.files.find((file) => pathOf(file.path, context) === path) ?? {};
    for (const [name, value] of Object.entries(env ?? {})) variables[name] = escaped(String(value));
    return !env;
  });
  return { variables, others };
}

function proxiedPort({ steps, values }: Rendering): number | undefined {
  return steps.includes('site') ? Number(values.port) : undefined;
}

function warningsOf(services: Rendered['services'], context: Rendering): string[] {
  const port = proxiedPort(context);
  if (!port) return [];
  const isMeant = (mapping: Mapping): boolean =>
    context.recipe.template.publicPorts.some((one) =>
      publishes(mapping, Number(fill(String(one.port), context.values)), one.protocol),
    );
  return Object.entries(services).flatMap(([name, { ports = [], network_mode }]) => [
    ...(network_mode === 'host'
      ? [`${name} is on the server's own network, so its port cannot be kept to 127.0.0.1.`]
      : []),
    ...ports
      .filter((mapping) => isForEveryone(mapping) && !isMeant(mapping))
      .map(readMapping)
      .map(({ inside }) => `${name} publishes its port ${inside} for everyone, whatever the firewall says.`),
  ]);
}
