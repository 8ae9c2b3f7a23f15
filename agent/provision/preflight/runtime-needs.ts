/** What the methods with containers need. */
import type { RuntimeKind } from '../../../shared/containers/kinds.ts';
import { errorCode, errorMessage } from '../../../shared/errors.ts';
import { HostLost } from '../../hosts/host.ts';
import { findCompose } from '../methods/compose-command.ts';
import type { Need, StepContext } from '../step.ts';
import type { Lack } from './find-missing.ts';
import { composePackages, distributionOf, dockerPackages } from './suppliers.ts';

type Check = () => Promise<Omit<Lack, 'why'> | undefined>;

const INSTALLED_ENGINE = `if command -v dockerd >/dev/null; then echo docker
elif command -v podman >/dev/null; then echo podman.socket; fi`;

export function engineNeeds(context: StepContext): Need[] {
  const checkEngine: Check = async () => {
    const problem = await problemOf(undefined, context);
    if (!problem) return undefined;
    const what = `a container engine that answers: ${errorMessage(problem)}`;
    const isRefused = !['NO_RUNTIME', 'RUNTIME_UNAVAILABLE'].includes(errorCode(problem) ?? '');
    if (isRefused || /switched (off|on)/.test(what)) return { what, packages: [] };
    const service = (await context.look(INSTALLED_ENGINE)).stdout.trim();
    const stopped = { service, isInstalled: true };
    if (service === 'podman.socket') return { what: 'a running Podman', packages: ['podman'], ...stopped };
    const packages = dockerPackages(await distributionOf(context));
    if (service) return { what: 'a running Docker', packages: [packages.at(-1) ?? 'docker'], ...stopped };
    return { what: 'Docker or Podman', packages, ...(packages.length > 0 && { service: 'docker' }) };
  };
  const checkCompose: Check = async () =>
    (await findCompose(context))
      ? undefined
      : { what: 'Docker Compose', packages: composePackages(await distributionOf(context)) };
  return [
    { why: 'to run its containers', check: checkEngine },
    { why: 'to start its containers', check: checkCompose },
  ];
}

export function clusterNeed(context: StepContext): Need {
  const check: Check = async () => {
    const problem = await problemOf('kubernetes', context);
    return problem && { what: `a Kubernetes cluster that answers: ${errorMessage(problem)}`, packages: [] };
  };
  return { why: 'to run its workloads', check };
}

async function problemOf(kind: RuntimeKind | undefined, context: StepContext): Promise<Error | undefined> {
  try {
    await (await context.runtime(kind)).version(context.signal);
    return undefined;
  } catch (error) {
    if (context.signal.aborted || error instanceof HostLost) throw error;
    return error as Error;
  }
}
