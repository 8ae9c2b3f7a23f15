import { notSupported, RuntimeError } from '../../../shared/containers/errors.ts';
import { LABELS } from '../../../shared/containers/labels.ts';
import type { WorkloadPlan, WorkloadRef, WorkloadStatus } from '../../../shared/containers/workload.ts';
import { formatDuration, MINUTE, plural } from '../../../shared/units.ts';
import type { Launching, Work, Workloads } from '../runtime.ts';
import { type Blueprint, blueprintOf } from './blueprint.ts';
import type { Cluster } from './cluster.ts';
import { isStopped, ownerNameOf, podsOf } from './controllers.ts';
import { describe } from './describe.ts';
import { type Deployment, deploymentOf, install } from './install.ts';
import { Lifecycle } from './lifecycle.ts';
import { ANNOTATIONS, addressOf, type Item, MANAGED, titleOf } from './objects.ts';
import { makeNamespace, removeNamespace } from './own-namespace.ts';
import { type Identity, ownAt } from './ownership.ts';
import { hasEnded, healthOf, isReady, troubleOf, troubleText } from './pod-state.ts';
import { currentPods, refusalOfPods, untilRolledOut } from './rollout.ts';
import { secretNames } from './secrets.ts';
import { selectorText } from './selectors.ts';
import { lookFor } from './waiting.ts';

const RESTART_MS = 5 * MINUTE;
const DESTROY_MS = 5 * MINUTE;

function identityOf({ project, name, label = name }: WorkloadRef): Identity {
  return { [LABELS.project]: project, [LABELS.workload]: label };
}

/** A workload is a Deployment of its name, which owns its Service and Secrets. */
export class KubernetesWorkloads implements Workloads {
  constructor(private readonly cluster: Cluster) {}

  async deploy(plan: WorkloadPlan, work: Launching): Promise<void> {
    const { cluster } = this;
    const { name, container: spec } = plan;
    if (!spec) throw notSupported('Kubernetes', 'compose; give the workload an image');
    if (spec.restart === 'no' || spec.restart === 'on-failure')
      throw notSupported(
        'Kubernetes',
        `restart: ${spec.restart} in a workload, whose pods always start again`,
      );
    const namespace = cluster.namespace(plan.namespace);
    const identity = identityOf(plan);
    const blueprint = blueprintOf({ name, namespace, identity, spec }, work);
    if (plan.ownsNamespace) await makeNamespace(cluster, namespace, identity, work);

    const deploymentFor = (earlier: Deployment | undefined, secretsVersion: string): Deployment => {
      const lastRestart = earlier?.spec?.template.metadata?.annotations?.[ANNOTATIONS.restartedAt];
      // Only a new pod pulls its image again.
      const restartedAt = work.pull === 'always' ? new Date().toISOString() : lastRestart;
      return deploymentOf(blueprint, plan.replicas, {
        ...(secretsVersion && { [ANNOTATIONS.secretsVersion]: secretsVersion }),
        ...(restartedAt && { [ANNOTATIONS.restartedAt]: restartedAt }),
      });
    };
    const deployment = await install(cluster, blueprint, 'Deployment', deploymentFor, work);
    await untilRolledOut(cluster, deployment, plan.readyWithinMs, work);
    await this.removeExtras({ name, namespace, identity }, blueprint, work);
    work.say(`${titleOf(deployment)} is ready, with ${plural(plan.replicas, 'pod')}.`);
  }

  async status(ref: WorkloadRef, signal: AbortSignal): Promise<WorkloadStatus> {
    const deployment = await this.deployment(ref, signal);
    if (!deployment) return { state: 'absent', reason: null, containers: [] };
    if (isStopped(deployment)) return { state: 'stopped', reason: null, containers: [describe(deployment)] };
    const pods = await podsOf(this.cluster, deployment, signal);
    const containers = pods.map(describe);
    const current = currentPods(deployment, pods);
    const [ready, wanted] = [current.filter(isReady).length, deployment.spec?.replicas ?? 1];
    if (ready >= wanted) return { state: 'running', reason: null, containers };
    const trouble = current.map(troubleOf).find(Boolean);
    const isUnhealthy = current.some((pod) => healthOf(pod, Date.now()) === 'unhealthy');
    const fault =
      (trouble && troubleText(trouble)) ??
      (isUnhealthy ? 'Its health check fails.' : refusalOfPods(deployment));
    if (fault) return { state: 'degraded', reason: fault, containers };
    return { state: 'starting', reason: `${ready} of ${plural(wanted, 'pod')} ready.`, containers };
  }

  async restart(ref: WorkloadRef & { readyWithinMs?: number }, work: Work): Promise<void> {
    const { cluster } = this;
    const deployment = await this.deployment(ref, work.signal);
    if (!deployment)
      throw new RuntimeError(
        'CONTAINER_NOT_FOUND',
        `the workload ${ref.name} is not deployed; deploy it first`,
      );
    const annotations = { [ANNOTATIONS.restartedAt]: new Date().toISOString() };
    await cluster.patch(deployment, { spec: { template: { metadata: { annotations } } } }, work.signal);
    if (isStopped(deployment)) await new Lifecycle(cluster, work.signal).start({ controller: deployment });
    await untilRolledOut(cluster, deployment, ref.readyWithinMs ?? RESTART_MS, work);
    work.say(`Restarted ${titleOf(deployment)}.`);
  }

  async destroy(ref: WorkloadRef, { volumes }: { volumes: boolean }, work: Work): Promise<void> {
    const { cluster } = this;
    const { signal } = work;
    const namespace = cluster.namespace(ref.namespace);
    const identity = identityOf(ref);
    const deployment = await this.deployment(ref, signal);
    await this.removeExtras({ name: ref.name, namespace, identity }, undefined, work);
    if (deployment) await this.remove(deployment, work);

    const labels = selectorText({ matchLabels: identity });
    const isGone = async (): Promise<boolean> => {
      const pods = await cluster.list('Pod', { namespace, labels }, signal);
      return pods.every((pod) => hasEnded(pod) || ownerNameOf(pod)?.name !== ref.name);
    };
    if (deployment && !(await lookFor(isGone, DESTROY_MS, signal)))
      throw new RuntimeError(
        'RUNTIME_TIMEOUT',
        `the pods of ${ref.name} have not ended within ${formatDuration(DESTROY_MS)}; see whether their node is up`,
      );

    const own = selectorText({ matchLabels: { ...identity, ...MANAGED } });
    for (const claim of await cluster.list('PersistentVolumeClaim', { namespace, labels: own }, signal)) {
      if (volumes) await this.remove(claim, work);
      else work.say(`Kept ${titleOf(claim)}.`);
    }
    await removeNamespace(cluster, namespace, identity, work);
  }

  private deployment(ref: WorkloadRef, signal: AbortSignal): Promise<Deployment | undefined> {
    const address = addressOf('Deployment', ref.name, this.cluster.namespace(ref.namespace));
    return ownAt(this.cluster, address, identityOf(ref), signal);
  }

  /** Removes its Service and Secrets, but for those that `kept` has. */
  private async removeExtras(
    { name, namespace, identity }: Pick<Blueprint, 'name' | 'namespace' | 'identity'>,
    kept: Blueprint | undefined,
    work: Work,
  ): Promise<void> {
    const unused = Object.values(secretNames(name))
      .filter((each) => !kept?.secrets.some(({ metadata }) => metadata.name === each))
      .map((each) => addressOf('Secret', each, namespace));
    for (const address of kept?.service ? unused : [addressOf('Service', name, namespace), ...unused]) {
      const item = await ownAt<'Service' | 'Secret'>(this.cluster, address, identity, work.signal);
      if (item) await this.remove(item, work);
    }
  }

  private async remove(item: Item, work: Work): Promise<void> {
    await this.cluster.delete(item, work.signal);
    work.say(`Removed ${titleOf(item)}.`);
  }
}
