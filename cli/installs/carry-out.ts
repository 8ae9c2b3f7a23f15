/** The course of every command that changes installs: plan or ask, start, follow, and report. */
import type { Install, InstallPlan, InstallsStarted } from '../../shared/api/installs.ts';
import { mapAtOnce } from '../../shared/at-once.ts';
import { MINUTE } from '../../shared/units.ts';
import { warnOf } from '../client/fleet-list.ts';
import { type HubClient, HubRefusal } from '../client/hub-client.ts';
import { show } from '../view/table.ts';
import { type ChangeFlags, canAsk, type InstallFlags, installable, offerMissing } from './change.ts';
import { type Ending, followActions } from './follow.ts';
import { describeEndings, hasSucceeded } from './outcome.ts';
import { describePlans, wouldFail } from './plan.ts';
import { commandFor } from './text.ts';

/** The hub answers once every server has, and it bounds each one's time. */
const PLAN_PATIENCE_MS = 30 * MINUTE;
const PLANS_AT_ONCE = 8;

/** A request that can also be planned. */
export interface Change {
  route: string;
  body: object;
}

export async function carryOutChanges(hub: HubClient, changes: Change[], flags: ChangeFlags): Promise<void> {
  const { pull, dryRun } = flags;
  let { installMissing = false } = flags;
  const planOf = ({ route, body }: Change): Promise<InstallPlan> =>
    hub.call<InstallPlan>(route, {
      method: 'POST',
      body: { ...body, pull, installMissing, dryRun: true },
      patienceMs: PLAN_PATIENCE_MS,
    });
  // It is only for advice. If the change itself is refused too, that says why.
  const tryPlans = async (): Promise<InstallPlan[]> =>
    (await mapAtOnce(changes, PLANS_AT_ONCE, (change) => planOf(change).catch(() => []))).flat();
  if (dryRun) {
    const plans = await askEach(changes, planOf);
    showEach(flags, plans, () => describePlans(plans, installMissing));
    if (plans.some(({ servers }) => servers.some((server) => wouldFail(server, installMissing))))
      process.exitCode = 1;
    return;
  }
  if (canAsk() && !installMissing) installMissing = await offerMissing(await tryPlans());
  const started = await askEach(changes, ({ route, body }) =>
    hub.postOnce<InstallsStarted>(route, { ...body, pull, installMissing }),
  );
  await followAndReport(hub, started, flags, async () =>
    installable(await tryPlans()).map(({ server }) => server),
  );
}

/** Sets the exit code to 1 unless it has succeeded everywhere. `findLacking` names the servers that `--install-missing` would help. */
export async function followAndReport(
  hub: HubClient,
  started: InstallsStarted[],
  flags: InstallFlags,
  findLacking?: () => Promise<string[]>,
): Promise<void> {
  const installs = started.flatMap((one) => one.installs);
  if (flags.detach)
    return showEach(flags, started, () => `Accepted. Follow it with: ${commandFor('wait', installs)}`);
  const endings = await followActions(hub, installs, !flags.json);
  if (!endings.every(hasSucceeded)) process.exitCode = 1;
  const lacking = !flags.json && endings.some(hasFailedPreflight) ? await findLacking?.() : [];
  showEach(flags, asEnded(started, endings), () => describeEndings(endings, lacking));
}

export function asEnded(started: InstallsStarted[], endings: Ending[]): InstallsStarted[] {
  const ended = new Map<string, Install>(endings.map(({ install }) => [install.id, install]));
  return started.map((one) => ({ ...one, installs: one.installs.map((it) => ended.get(it.id) ?? it) }));
}

/** One refusal does not keep the others from being asked, nor from being followed. It does set the exit code. */
export async function askEach<Item, Answer>(
  items: Item[],
  request: (item: Item) => Promise<Answer>,
): Promise<Answer[]> {
  const answers: Answer[] = [];
  const refusals = new Map<string, HubRefusal>();
  for (const item of items) {
    try {
      answers.push(await request(item));
    } catch (error) {
      if (!(error instanceof HubRefusal)) throw error;
      refusals.set(error.message, error);
    }
  }
  const distinct = [...refusals.values()];
  const fatal = answers.length === 0 ? distinct.pop() : undefined;
  warnOf(distinct);
  if (fatal) throw fatal;
  if (distinct.length > 0) process.exitCode = 1;
  return answers;
}

/** As JSON: the API's answer, or an array where it was asked about several installs. */
export function showEach(flags: InstallFlags, answers: object[], describe: () => string): void {
  show(flags, answers.length === 1 ? answers[0] : answers, describe);
}

function hasFailedPreflight({ action }: Ending): boolean {
  return action.steps.some(({ step, status }) => step === 'preflight' && status === 'failed');
}
