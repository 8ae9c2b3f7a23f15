/** The methods `script` and `shell`. */
import type { MethodOf } from '../../../shared/catalog/template.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import type { Script } from '../changes.ts';
import type { StepContext } from '../step.ts';
import { filesOf, writeFiles } from './files.ts';
import type { Installer } from './method.ts';
import { templateScript } from './template-script.ts';

type Scripted = MethodOf<'script' | 'shell'>;

export const scripted: Installer<Scripted> = {
  async run(method, context) {
    const { changes, dir, previous, variables } = context;
    const scripts = scriptsOf(method, context);
    // Each change leaves its `undo`, and by this file only the newest is run.
    const mark = shellQuote(`${context.machine.appsFolder}/.${context.recipe.name}.installed`);
    const againPath = `${dir}/.install-again.sh`;
    const again = shellQuote(againPath);
    if (previous) {
      const script = `[ ! -f ${again} ] || sh -e ${again}`;
      await changes.whenUndone({ summary: 'Install it again as it was', script, onlyForRollback: true });
    }
    await changes.folder(dir, '755');
    await writeFiles(filesOf(context), context);

    const leaveMark = method.undo ? [`: >${mark}`] : [];
    const lines = [
      '# A rollback of the next change runs this.',
      ...Object.entries(variables).map(([name, value]) => `export ${name}=${shellQuote(value)}`),
      ...leaveMark,
      ...scripts.map(({ script }) => `(eval ${shellQuote(script)})`),
    ];
    await changes.file({ path: againPath, content: `${lines.join('\n')}\n`, mode: '600' });

    if (method.undo) {
      const { script, ...undo } = templateScript("Run the template's undo script", method.undo, context);
      await changes.run({
        summary: 'Note that it has something to undo',
        script: `: >${mark}`,
        undo: { ...undo, script: `[ -e ${mark} ] || exit 0\n(eval ${shellQuote(script)})\nrm -f ${mark}` },
      });
    } else
      changes.warn(
        'The template has no "undo", so what its commands do stays after a rollback or an uninstall.',
      );
    for (const script of scripts) await changes.run(script);
  },

  async purge({ purge }, context) {
    if (purge) await context.changes.run(templateScript("Run the template's purge script", purge, context));
  },
};

function scriptsOf(method: Scripted, context: StepContext): Script[] {
  if (method.type === 'script') return [templateScript("Run the template's script", method.script, context)];
  const { commands } = method;
  return commands.map((text, at) =>
    templateScript(`Run command ${at + 1} of ${commands.length}`, text, context),
  );
}
