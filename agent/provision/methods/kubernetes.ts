import type { MethodOf } from '../../../shared/catalog/template.ts';
import type { WorkloadRef } from '../../../shared/containers/workload.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { clusterNeed } from '../preflight/runtime-needs.ts';
import type { StepContext } from '../step.ts';
import { filesOf, writeFiles } from './files.ts';
import { type Order, ordersOf, specOf } from './kubernetes-orders.ts';
import type { Installer, Undoing } from './method.ts';
import { workloadRefs } from './workload-refs.ts';
import { yamlText } from './yaml-text.ts';

export const kubernetes: Installer<MethodOf<'kubernetes'>> = {
  needs: (_, context) => [clusterNeed(context)],

  async run(method, context) {
    const { changes, previous } = context;
    const orders = ordersOf(method, context);
    const refs = orders.map(({ ref }) => ref);
    // Both are done once the earlier file is back.
    if (previous) {
      const data: Undoing = { action: 'kubernetes.revive' };
      await changes.whenUndone({ summary: 'Go back to the earlier workloads', data, onlyForRollback: true });
    }
    const data: Undoing = { action: 'kubernetes.remove', refs, isFirst: !previous };
    await changes.whenUndone({ summary: 'Remove the workloads that this change added', data });

    for (const { ref } of await savedOrders(context))
      if (!refs.some((kept) => isSame(kept, ref))) await destroy(ref, false, context);
    await writeFiles(filesOf(context), context);
    await changes.file({
      path: fileOf(context),
      content: `${JSON.stringify(orders, null, 2)}\n`,
      mode: '600',
    });
    for (const order of orders) await deploy(order, context);
  },

  async purge(_, context) {
    for (const ref of workloadRefs(context).reverse()) await destroy(ref, true, context);
  },
};

export async function removeWorkloads(
  context: StepContext,
  refs: WorkloadRef[],
  isFirst: boolean,
): Promise<void> {
  const kept = isFirst ? [] : await savedOrders(context);
  for (const ref of refs.toReversed())
    if (!kept.some((order) => isSame(order.ref, ref))) await destroy(ref, false, context);
}

export async function reviveWorkloads(context: StepContext): Promise<void> {
  for (const order of await savedOrders(context)) await deploy(order, context);
}

function fileOf({ dir }: StepContext): string {
  return `${dir}/workloads.json`;
}

async function savedOrders(context: StepContext): Promise<Order[]> {
  const path = fileOf(context);
  const { stdout } = await context.look(`cat ${shellQuote(path)}`);
  try {
    return JSON.parse(stdout || '[]');
  } catch {
    // The parser's message would quote the file, with its passwords.
    throw new Error(`${path} is no longer JSON`);
  }
}

function isSame(a: WorkloadRef, b: WorkloadRef): boolean {
  return a.name === b.name && a.namespace === b.namespace;
}

function deploy(order: Order, context: StepContext): Promise<void> {
  const { ref, readyWithinMs } = order;
  const content = yamlText(order.container);
  return context.changes.perform({ kind: 'workload', summary: `Deploy ${ref.name}`, content }, async () => {
    const { workloads } = await context.runtime('kubernetes');
    const secrets = Object.entries(order.secrets).map(([name, value]) => ({
      name,
      value: Buffer.from(value),
      asFile: false,
    }));
    const plan = { ...ref, readyWithinMs, replicas: 1, container: specOf(order) };
    await workloads.deploy(plan, { ...context.launching(), secrets });
  });
}

function destroy(ref: WorkloadRef, volumes: boolean, { changes, runtime }: StepContext): Promise<void> {
  const summary = volumes ? `Delete the volumes of ${ref.name}` : `Remove ${ref.name}`;
  return changes.perform({ kind: 'workload', summary }, async (work) =>
    (await runtime('kubernetes')).workloads.destroy(ref, { volumes }, work),
  );
}
