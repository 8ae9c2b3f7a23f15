import { APPS_DIR_VARIABLE } from '../../shared/catalog/operations.ts';
import { usesRuntime } from '../../shared/containers/operations.ts';
import { errorMessage } from '../../shared/errors.ts';
import type { TaskSpec } from '../../shared/link/messages.ts';
import { readRuntimeSettings } from '../runtimes/settings.ts';

/** For finding Compose, a kubeconfig's login program, a rootless socket, and the cluster that the agent is in. */
const FOR_RUNTIMES = ['PATH', 'XDG_RUNTIME_DIR', 'KUBERNETES_SERVICE_HOST', 'KUBERNETES_SERVICE_PORT'];
const INHERITED = [...FOR_RUNTIMES, APPS_DIR_VARIABLE];

/** A keeper has none of the agent's variables, so an operation takes along where the runtimes are. */
export function withRuntimeSettings(spec: TaskSpec): TaskSpec {
  if (!spec.operation || !usesRuntime(spec.operation)) return spec;
  const inherited = Object.entries(process.env).filter(([name]) => INHERITED.includes(name));
  const environment = Object.fromEntries(inherited) as Record<string, string>;
  try {
    return { ...spec, operation: { ...spec.operation, settings: readRuntimeSettings('.'), environment } };
  } catch (error) {
    return { ...spec, operation: { ...spec.operation, problem: errorMessage(error) } };
  }
}
