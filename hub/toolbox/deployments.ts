/** Installs as deployments. */
import type { Install } from '../../shared/api/installs.ts';
import type { Deployment, DeploymentList, DeploymentsQuery } from '../../shared/api/toolbox.ts';
import { isFinal } from '../../shared/statuses.ts';
import type { Caller } from '../identity/caller.ts';
import type { InstallViews } from '../installs/views.ts';

export function deploymentOf(install: Install): Deployment {
  const { id, template, name, project, server, url, last, createdAt, updatedAt } = install;
  return {
    ...{ deploymentId: id, serviceId: template, serviceName: name, project, server },
    status: statusOf(install),
    error: isFinal(last.status) && last.status !== 'completed' ? last.reason : null,
    ...{ url, runId: last.runId, createdAt, updatedAt },
  };
}

function statusOf({ state, can, last }: Install): Deployment['status'] {
  if (state === 'installed') return 'deployed';
  if (state === 'failed') return 'failed';
  // A first install that was rolled back has left nothing, but whoever asked for it must see that it failed.
  if (state === 'removed') return can.includes('retry') || last.rolledBack ? 'failed' : 'removed';
  if (last.kind === 'uninstall') return 'removing';
  return last.status === 'queued' ? 'pending' : 'deploying';
}

/** A status is no column, so it reads on until the page is full. */
export async function listDeployments(
  views: InstallViews,
  caller: Caller,
  { project, server: on, status, limit, cursor: start }: DeploymentsQuery,
): Promise<DeploymentList> {
  const isWanted = (it: Deployment): boolean => (status ? it.status === status : it.status !== 'removed');
  const deployments: Deployment[] = [];
  let cursor = start;
  do {
    const query = { project, on, cursor, state: 'all', limit: limit - deployments.length } as const;
    const { items, nextCursor } = await views.list(caller, query);
    deployments.push(...items.map(deploymentOf).filter(isWanted));
    cursor = nextCursor ?? undefined;
  } while (cursor && deployments.length < limit);
  return { deployments, count: deployments.length, nextCursor: cursor ?? null };
}
