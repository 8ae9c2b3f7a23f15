/** How Compose is started for an app: by its install, by its systemd unit, and by its own scripts. */
import { createHash } from 'node:crypto';
import type { Recipe } from '../../../shared/catalog/recipe.ts';
import { usualSockets } from '../../runtimes/usual-sockets.ts';
import type { StepContext } from '../step.ts';

export interface ComposeCommand {
  /** The program by its absolute path, the project and the file. A verb such as `up` follows. */
  argv: string[];
  env: Record<string, string>;
  /** Compose's project, which is in each container's label `com.docker.compose.project`. */
  stack: string;
}

const FIND = `
if docker compose version >/dev/null 2>&1; then command -v docker && echo compose
else docker-compose version >/dev/null 2>&1 && command -v docker-compose; fi`;

/** No workload has it, no app of another project, and no stack that is named after its folder. */
export function stackOf({ project, name }: Pick<Recipe, 'project' | 'name'>): string {
  return `${name}-${createHash('sha256').update(`app ${project} ${name}`).digest('hex').slice(0, 10)}`;
}

export function composeFileOf({ dir }: Pick<StepContext, 'dir'>): string {
  return `${dir}/compose.yaml`;
}

/** The words that start it, if the server has it. */
export async function findCompose({ look }: Pick<StepContext, 'look'>): Promise<string[] | undefined> {
  const { exitCode, stdout } = await look(FIND);
  return exitCode === 0 ? stdout.trim().split('\n') : undefined;
}

/** In a plan, what is still to be installed is taken to be in its usual place. */
export async function composeCommand(context: StepContext): Promise<ComposeCommand> {
  const program =
    (await findCompose(context)) ?? (context.isPlan ? ['/usr/bin/docker', 'compose'] : undefined);
  if (!program) throw new Error('the server has neither "docker compose" nor "docker-compose"');
  const socket = await context.runtime().then(
    ({ endpoint }) => endpoint,
    (error) => {
      if (!context.isPlan) throw error;
      return usualSockets('docker', { isRoot: true, runtimeDir: '', home: '' })[0];
    },
  );
  const stack = stackOf(context.recipe);
  return {
    argv: [...program, '--project-name', stack, '--file', composeFileOf(context)],
    env: { DOCKER_HOST: `unix://${socket}` },
    stack,
  };
}
