/** Starting an app's containers. */
import { shellQuote } from '../../../shared/shell-quote.ts';
import type { EngineRuntime } from '../../runtimes/engine/engine-runtime.ts';
import type { Work } from '../../runtimes/runtime.ts';
import type { Script } from '../changes.ts';
import type { StepContext } from '../step.ts';
import { stackContainers } from './app-containers.ts';
import type { ComposeCommand } from './compose-command.ts';

/** On what `compose run` has left. */
const ONE_OFF = 'com.docker.compose.oneoff';

export async function engineOf(context: StepContext): Promise<EngineRuntime> {
  return (await context.runtime()) as EngineRuntime;
}

export function upScript(command: ComposeCommand): Script {
  return {
    summary: 'Start its containers',
    script: `${lineOf(command)} up --detach --build --remove-orphans`,
  };
}

/** Lets a script say `compose exec …`. */
export function composeFunction(command: ComposeCommand): string {
  return `compose() { ${lineOf(command)} "$@"; }`;
}

function lineOf({ argv, env }: ComposeCommand): string {
  const variables = Object.entries(env).map(([name, value]) => `${name}=${shellQuote(value)}`);
  return [...variables, ...argv.map(shellQuote)].join(' ');
}

/** If one does not come up, its last lines are shown. */
export async function awaitStack(context: StepContext, withinMs: number, work: Work): Promise<void> {
  const { awaitReady } = await import('../../runtimes/engine/workloads/readiness.ts');
  const { client } = await engineOf(context);
  // A service often ends a few times, until the one that it needs is up.
  const patience = { withinMs, restarts: Number.POSITIVE_INFINITY };
  const services = (await stackContainers(context)).filter(({ labels }) => labels[ONE_OFF] !== 'True');
  await awaitReady(client, services, patience, work);
}

/** The id behind each name, since a pull can move a name. */
export async function imagesInUse(context: StepContext): Promise<Record<string, string>> {
  const engine = await engineOf(context);
  const images: Record<string, string> = {};
  for (const { id } of await stackContainers(context)) {
    const { image, imageId } = await engine.inspect({ id }, context.signal);
    if (imageId && !image.includes('sha256:')) images[image] = imageId;
  }
  return images;
}
