import type { MethodOf } from '../../../shared/catalog/template.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { parseDuration } from '../../../shared/units.ts';
import { imagesOfServices } from '../../runtimes/engine/workloads/compose-images.ts';
import type { Script } from '../changes.ts';
import { engineNeeds } from '../preflight/runtime-needs.ts';
import type { StepContext } from '../step.ts';
import { lastLogLines } from './app-containers.ts';
import { composeCommand, composeFileOf } from './compose-command.ts';
import { renderCompose } from './compose-file.ts';
import { awaitStack, composeFunction, imagesInUse, upScript } from './compose-stack.ts';
import { purgeVolumes } from './compose-undo.ts';
import { filesOf, writeFiles } from './files.ts';
import { METHOD_LIMITS } from './limits.ts';
import type { Installer, Undoing } from './method.ts';
import { templateScript } from './template-script.ts';

const REMOVE = "Remove the app's containers";

export const compose: Installer<MethodOf<'compose'>> = {
  needs: (_, context) => engineNeeds(context),

  async run(method, context) {
    const { changes, previous } = context;
    const { text, services, warnings } = renderCompose(method, context);
    for (const warning of warnings) changes.warn(warning);
    const command = await composeCommand(context);
    if (previous) await prepareRollback(context);

    // A name with a variable in it is known only to Compose.
    const images = imagesOfServices(Object.values(services)).ours.filter((image) => !image.includes('$'));
    for (const image of images) {
      const summary = `Obtain the image ${image}`;
      await changes.perform({ kind: 'command', summary }, () => context.launching().obtain(image));
    }

    await makePrivateFolder(context);
    await writeFiles(
      [...filesOf(context), { path: composeFileOf(context), content: text, mode: '600' }],
      context,
    );
    if (!previous)
      await changes.whenUndone({ summary: REMOVE, data: { action: 'compose.remove' } satisfies Undoing });
    await runOrShowLogs(upScript(command), context);
    await changes.perform({ kind: 'check', summary: 'Wait until its containers are up' }, (work) =>
      awaitStack(context, patienceOf(method, context), work),
    );
    if (method.setup)
      await runOrShowLogs(
        templateScript('Set it up', method.setup, context, composeFunction(command)),
        context,
      );
  },

  purge: (_, context) => purgeVolumes(context),
};

/** These are done once the earlier files are back. */
async function prepareRollback(context: StepContext): Promise<void> {
  const { changes, isPlan } = context;
  const remove: Undoing = { action: 'compose.remove', unlessFileRemains: true };
  const revive: Undoing = { action: 'compose.revive', images: isPlan ? {} : await imagesInUse(context) };
  await changes.whenUndone({
    summary: 'Go back to the earlier containers',
    data: revive,
    onlyForRollback: true,
  });
  // For an app that was installed in another way before.
  await changes.whenUndone({ summary: 'Look for containers that are left over', data: remove });
}

/** A file in it may have a password, and be open to whoever a container runs as. */
async function makePrivateFolder({ changes, dir, look }: StepContext): Promise<void> {
  const folder = shellQuote(dir);
  await changes.folder(dir, '700');
  const mode = (await look(`stat -L -c %a ${folder} || stat -L -f %Lp ${folder}`)).stdout.trim();
  if (!/^[0-7]+$/.test(mode) || mode === '700') return;
  await changes.run({
    summary: `Make ${dir} private`,
    script: `chmod 700 ${folder}`,
    undo: { summary: `Give ${dir} its mode back`, script: `[ ! -d ${folder} ] || chmod ${mode} ${folder}` },
  });
}

async function runOrShowLogs(script: Script, context: StepContext): Promise<void> {
  try {
    await context.changes.run(script);
  } catch (error) {
    if (!context.signal.aborted) for (const line of await lastLogLines(context)) context.changes.note(line);
    throw error;
  }
}

function patienceOf(method: MethodOf<'compose'>, { recipe }: StepContext): number {
  const health = method.health ?? recipe.template.health;
  return health ? parseDuration(health.within) : METHOD_LIMITS.composeReadyMs;
}
