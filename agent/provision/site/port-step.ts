/** Nothing else may hold a port that the app or its site needs. */
import type { Container } from '../../../shared/containers/container.ts';
import { COMPOSE_PROJECT } from '../../runtimes/engine/workloads/members.ts';
import { allContainers, publishes } from '../detect/all-containers.ts';
import {
  describeListener,
  type Listener,
  listenersOn,
  type Port,
  portName,
  unitOfListener,
} from '../detect/listeners.ts';
import { stackOf } from '../methods/compose-command.ts';
import { unitName } from '../service/render-unit.ts';
import type { Step, StepContext } from '../step.ts';
import { proxiedPort, publicPorts, webPorts } from './app-ports.ts';

interface Holders {
  listeners: Listener[];
  containers: Container[];
  /** The ports of each installed app, which it needs back if it is stopped. */
  claims: { app: string; port: string }[];
}

export const portStep: Step = {
  async run(context) {
    const { changes, machine, recipe, look } = context;
    const own = [proxiedPort(context) ?? [], publicPorts(context)].flat();
    const web = webPorts(context);
    const names = [...own, ...web].map(portName);
    const twice = names.find((name, index) => names.indexOf(name) !== index);
    if (twice) throw new Error(`port ${twice} is wanted twice, by the app or by nginx. Set another one`);

    const [listeners, { containers, faults }, claims] = await Promise.all([
      listenersOn([...own, ...web], look),
      allContainers(context.runtime, context.signal),
      readClaims(context),
    ]);
    if (!listeners) changes.warn('This system has no /proc, so a process that holds a port is not seen.');
    for (const fault of faults) changes.warn(`The ports of containers are not seen, since ${fault}.`);

    const holders = { listeners: listeners ?? [], containers, claims };
    const problems = [
      ...own.map(
        (port) => [port, strangerOn(port, holders, context), 'Stop that, or set another port'] as const,
      ),
      ...web.map(
        (port) => [port, rivalOfNginx(port, holders, context), 'nginx needs it for the site'] as const,
      ),
    ].flatMap(([port, holder, advice]) =>
      holder ? [`port ${portName(port)} is held by ${holder}. ${advice}`] : [],
    );
    if (problems.length > 0) throw new Error(problems.join('; '));

    const content = own.map((port) => `${portName(port)}\n`).join('');
    await changes.file({ path: `${machine.appsFolder}/.${recipe.name}.ports`, content, mode: '644' });
    if (names.length > 0) changes.note(`Nothing else holds ${names.join(', ')}.`);
    return undefined;
  },
};

async function readClaims({ look, machine }: StepContext): Promise<Holders['claims']> {
  const { stdout } = await look('cd "$APPS" && grep . .*.ports /dev/null', { APPS: machine.appsFolder });
  return [...stdout.matchAll(/^\.(.+)\.ports:(.+)$/gm)].map(([, app = '', port = '']) => ({ app, port }));
}

function strangerOn(port: Port, holders: Holders, { recipe }: StepContext): string | undefined {
  const { containers, listeners, claimants } = at(port, holders);
  const other = claimants.find((app) => app !== recipe.name);
  if (other) return `the app ${other}`;

  const isOwn = ({ labels }: Container): boolean => labels[COMPOSE_PROJECT] === stackOf(recipe);
  if (containers.some(isOwn)) return undefined;
  // What a script or a package starts cannot be told from a stranger.
  const isUnmarked =
    recipe.method.type !== 'compose' && !('service' in recipe.method && recipe.method.service);
  if (isUnmarked && claimants.length > 0) return undefined;
  if (containers[0]) return `the container ${containers[0].name}`;

  const ownIds = holders.containers.filter(isOwn).map(({ id }) => id);
  const stranger = listeners.find(
    (listener) =>
      unitOfListener(listener) !== unitName(recipe.name) &&
      !ownIds.some((id) => listener.process?.cgroup.includes(id)),
  );
  return stranger && describeListener(stranger);
}

function rivalOfNginx(port: Port, holders: Holders, { recipe, machine }: StepContext): string | undefined {
  const { containers, listeners, claimants } = at(port, holders);
  const other = claimants.find((app) => app !== recipe.name);
  if (other) return `the app ${other}`;
  if (containers[0]) return `the container ${containers[0].name}`;
  const rival = listeners.find(({ process }) =>
    process ? !/^(nginx|openresty)/.test(process.name) : machine.isRoot,
  );
  return rival && describeListener(rival);
}

function at(
  port: Port,
  { containers, listeners, claims }: Holders,
): Omit<Holders, 'claims'> & { claimants: string[] } {
  return {
    containers: containers.filter((container) => publishes(container, port)),
    listeners: listeners.filter((listener) => portName(listener) === portName(port)),
    claimants: claims.filter((claim) => claim.port === portName(port)).map(({ app }) => app),
  };
}
