import type { Container } from '../../../shared/containers/container.ts';
import { errorCode, errorMessage } from '../../../shared/errors.ts';
import type { StepContext } from '../step.ts';
import type { Port } from './listeners.ts';

export interface AllContainers {
  containers: Container[];
  /** Why an engine that is there could not be asked. */
  faults: string[];
}

/** Those of Docker and of Podman. */
export async function allContainers(
  runtime: StepContext['runtime'],
  signal: AbortSignal,
): Promise<AllContainers> {
  const found: AllContainers = { containers: [], faults: [] };
  const ask = async (kind: 'docker' | 'podman'): Promise<void> => {
    try {
      found.containers.push(...(await (await runtime(kind)).list({ labels: [] }, signal)));
    } catch (error) {
      if (errorCode(error) !== 'NO_RUNTIME') found.faults.push(errorMessage(error));
    }
  };
  await Promise.all([ask('docker'), ask('podman')]);
  return found;
}

/** An engine may do that by NAT rules alone, with no listener. */
export function publishes({ state, ports }: Container, { port, protocol }: Port): boolean {
  const isUp = ['running', 'paused', 'restarting'].includes(state);
  return isUp && ports.some(({ publicPort, type }) => publicPort === port && type === protocol);
}
