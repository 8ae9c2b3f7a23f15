import type { ContainerAction } from '../../../../shared/api/container-actions.ts';
import { LABELS } from '../../../../shared/containers/labels.ts';
import { CONTAINER_LIMITS } from '../../../../shared/containers/limits.ts';
import { plural } from '../../../../shared/units.ts';
import { listNames } from '../../runs/list-names.ts';
import { confirm } from '../../ui/confirm.tsx';
import { confirmWith } from '../../ui/confirm-with.tsx';
import { Stack } from '../../ui/layout.tsx';
import type { Placed } from '../place.ts';
import type { Deed } from './perform.ts';
import { isAtRest, VERBS } from './rules.ts';

/** Says what it touches, and what follows. Nothing if they went back. Starting one container needs no question. */
export async function askFirst(
  action: ContainerAction,
  containers: Placed[],
  leftOut = 0,
): Promise<Deed | undefined> {
  const [first, second] = containers;
  if (!first) return undefined;
  if (action === 'start' && !second && leftOut === 0) return { action };
  const { verb, done } = VERBS[action];
  const servers = distinct(containers.map(({ server }) => server));
  const what = second ? plural(containers.length, 'container') : first.name;
  const lines = [
    second && `${listNames(containers.map(({ name }) => name))}.`,
    ...consequences(action, containers),
    leftOut > 0 &&
      `${leftOut} of those selected cannot be ${done}, and ${leftOut > 1 ? 'are' : 'is'} left out.`,
  ];
  const question = {
    title: `${verb} ${what} on ${servers.length > 1 ? plural(servers.length, 'server') : first.server}?`,
    body: <Stack>{lines.map((line) => line && <p key={line}>{line}</p>)}</Stack>,
    yes: verb,
  };
  if (action !== 'remove' || containers.every(({ runtime }) => runtime === 'kubernetes'))
    return (await confirm(question)) ? { action } : undefined;
  const answer = await confirmWith({ ...question, option: 'Delete the volumes that have no name too' });
  return answer && { action, volumes: answer.isChecked };
}

function consequences(action: ContainerAction, containers: Placed[]): (string | false)[] {
  const pods = containers.filter(({ runtime }) => runtime === 'kubernetes');
  const owners = distinct(pods.flatMap(({ owner }) => (owner ? `${owner.kind} ${owner.name}` : [])));
  const lonePods = pods.filter(({ owner }) => !owner).map(({ name }) => name);
  const apps = distinct(containers.flatMap(({ labels }) => labels[LABELS.app] ?? []));
  const workloads = distinct(
    containers.flatMap(({ labels }) => (!labels[LABELS.app] && labels[LABELS.workload]) || []),
  );
  if (action === 'start') return [];
  if (action === 'remove') {
    return [
      containers.some((each) => !isAtRest(each)) && 'What is still running is killed.',
      'Its log, and all that it wrote outside a volume, cannot be brought back.',
      owners.length > 0 &&
        `${listNames(owners)} is deleted too, with all its pods, if it is stopped or Drover made it. Otherwise it may make another pod.`,
      workloads.length > 0 &&
        `It is missing from the workload ${listNames(workloads)} until that is deployed again.`,
      apps.length > 0 && `It is missing from the app ${listNames(apps)} until that is installed again.`,
    ];
  }
  return [
    `Whatever has not ended ${CONTAINER_LIMITS.defaultGraceSeconds} seconds after it is told to is killed.`,
    action === 'stop' && owners.length > 0 && `This stops every pod of ${listNames(owners)}.`,
    action === 'stop' &&
      lonePods.length > 0 &&
      `A pod without an owner is deleted for good: ${listNames(lonePods)}.`,
    action === 'restart' && pods.length > 0 && 'A pod is replaced by a new one.',
  ];
}

function distinct(texts: string[]): string[] {
  return [...new Set(texts)];
}
