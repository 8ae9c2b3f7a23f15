import { flag } from '../db/columns.ts';
import type { ActionRow, ChangeRow } from '../db/install-tables.ts';
import type { Desk } from './desk.ts';
import { deletePasswords } from './passwords.ts';
import {
  changeAt,
  keepChanges,
  markRolledBack,
  optionsOf,
  type Placed,
  updateChange,
  updateInstall,
} from './records.ts';
import { type Attempt, after, type Ending, isApply, judge, stateOf, type Verdict } from './rules.ts';

export interface Ended {
  install: Placed;
  change: ChangeRow;
  action: ActionRow;
  ending: Ending;
}

/** Writes what an action's end means for its install, its changes and its passwords. */
export async function settle(desk: Desk, ended: Ended, now: number): Promise<Verdict> {
  const { db } = desk;
  const { install, change, action, ending } = ended;
  const installId = install.id;
  const attempt = attemptOf(action, change);
  const verdict = judge(install, attempt, ending);
  const situation = after(install, attempt, ending, verdict);
  const { depth, oldest, retryAt, hasData } = situation;

  if (action.kind === 'uninstall' && verdict.outcome === 'done') {
    // The newest stays, as the recipe by which its data can be deleted later.
    await keepChanges(db, { installId, from: change.position, to: change.position });
    const emptied = hasData ? {} : { origins: '{}', passwords: null };
    await updateChange(db, { id: change.id, change: { position: 1, ...emptied } });
  } else await keepChanges(db, { installId, from: oldest, to: Math.max(depth, retryAt ?? 0, 1) });
  const isGone = depth < change.position && (!isApply(action.kind) || verdict.outcome !== 'done');
  if (isGone) await markRolledBack(db, { installId, changeId: change.id });

  const shown = await changeAt(db, installId, Math.max(depth, 1));
  if (depth === 0 && !hasData) await deletePasswords(db, { installId });
  else if (shown.id !== install.changeId) {
    const { snapshot, passwords } = await desk.read(install.project, shown);
    const stamp = { updatedBy: action.createdBy, updatedAt: now };
    await desk.passwords.publish(db, install, { fields: snapshot.fields, passwords }, stamp);
  }
  const state = stateOf(situation, { isOpen: flag(false), status: ending.status });
  await updateInstall(db, {
    id: installId,
    change: { ...situation, state, changeId: shown.id, updatedAt: now },
  });
  return verdict;
}

function attemptOf({ kind, volumes, resends, isCancelled }: ActionRow, change: ChangeRow): Attempt {
  return {
    kind,
    position: change.position,
    isRepeat: change.isRepeat === 1,
    keeps: optionsOf(change).onFailure === 'keep',
    volumes: volumes === 1,
    resends,
    isCancelled: isCancelled === 1,
  };
}
