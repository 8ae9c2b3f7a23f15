import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../../shared/units.ts';
import { CommandFailed, type Script } from '../changes.ts';
import { composeCommand } from '../methods/compose-command.ts';
import type { Need, Step, StepContext } from '../step.ts';
import { renderComposeUnit, stateFolder, unitName } from './render-unit.ts';
import { serviceFiles } from './service-files.ts';
import { hasSystemd, lastJournalLines, unitState } from './systemd.ts';

/** Without a health check, a service counts as started if it lasts this long. */
const SETTLE_MS = 2 * SECOND;

function serviceOf({ recipe: { method } }: StepContext) {
  return 'service' in method ? method.service : undefined;
}

export const unitStep: Step = {
  needs(context): Need[] {
    if (!serviceOf(context)) return [];
    const why = 'to run the app as a service';
    const check = async () => ((await hasSystemd(context)) ? undefined : { what: 'systemd', packages: [] });
    return [
      { root: true, why },
      { check, why },
    ];
  },

  async beforeInstall(context) {
    if (!serviceOf(context)) return;
    const { isUp, invocation } = await unitState(context);
    if (!isUp) return;
    const unit = unitName(context.recipe.name);
    await context.changes.whenUndone({
      summary: `Run the earlier version of ${unit}`,
      script: `systemctl is-active --quiet ${unit} && [ "$(systemctl show --property=InvocationID ${unit})" = InvocationID=${invocation} ] ||
  systemctl restart ${unit}`,
      onlyForRollback: true,
    });
  },

  async run(context) {
    const { changes, recipe, machine } = context;
    const service = serviceOf(context);
    if (!service && !machine.isRoot)
      return { skipped: 'only root can add one, so it is up to the engine to start the app at boot' };
    if (!service && !(await hasSystemd(context)))
      return { skipped: 'the server has no systemd, so it is up to the engine to start the app at boot' };

    const unit = unitName(recipe.name);
    const files = service && (await serviceFiles(service, context));
    const content = files?.unit ?? renderComposeUnit(recipe.name, await composeCommand(context));
    const before = await unitState(context);

    const reload: Script = { summary: 'Reload systemd', script: 'systemctl daemon-reload' };
    await changes.whenUndone(reload);
    if (files) await changes.file(files.environment);
    await changes.file({ path: `/etc/systemd/system/${unit}`, content, mode: '644' });
    await changes.run(reload);
    if (!before.isEnabled)
      await changes.run({
        summary: `Start ${unit} at boot`,
        script: `systemctl enable ${unit}`,
        undo: {
          summary: `Disable ${unit}`,
          script: `systemctl disable ${unit} || ! systemctl is-enabled --quiet ${unit}`,
        },
      });

    try {
      if (!before.isUp) await start(unit, context);
      else if (files && !(await runsWith(files.revision, before.pid, context)))
        await changes.run({ summary: `Restart ${unit}`, script: `systemctl restart ${unit}` });
      if (files && !context.steps.includes('health')) await staysUp(unit, context);
    } catch (error) {
      if (error instanceof CommandFailed)
        for (const line of await lastJournalLines(context)) changes.note(line);
      throw error;
    }
    if (files)
      changes.note(`Its data belong in ${stateFolder(recipe.name)}, which stays after an uninstall.`);
    return undefined;
  },

  async purge(context) {
    if (!serviceOf(context) || !context.machine.isRoot) return;
    const folder = stateFolder(context.recipe.name);
    await context.changes.run({
      summary: `Delete ${folder}`,
      script: `rm -rf ${folder} ${folder.replace('/var/lib', '/var/lib/private')}`,
    });
  },
};

function start(unit: string, { changes }: StepContext): Promise<void> {
  return changes.run({
    summary: `Start ${unit}`,
    script: `systemctl start ${unit}`,
    undo: {
      summary: `Stop ${unit}`,
      script: `systemctl stop ${unit} || ! systemctl is-active --quiet ${unit}\nsystemctl reset-failed ${unit} 2>/dev/null || true`,
    },
  });
}

/** It asks the process and not the files, which an interrupted install may have written without a restart. */
async function runsWith(revision: string, pid: string, { look }: StepContext): Promise<boolean> {
  return (await look(`tr '\\0' '\\n' </proc/${pid}/environ | grep -qx ${revision}`)).exitCode === 0;
}

function staysUp(unit: string, context: StepContext): Promise<void> {
  const summary = `${unit} keeps running`;
  return context.changes.perform({ kind: 'check', summary }, async ({ signal, say }) => {
    const first = await unitState(context);
    await sleep(SETTLE_MS, undefined, { signal });
    const { isRunning, invocation } = await unitState(context);
    if (isRunning && invocation === first.invocation) return;
    (await lastJournalLines(context)).forEach(say);
    throw new Error(`${unit} ended as soon as it had started. Its last lines are in the output`);
  });
}
