import type { Method } from '../../../shared/catalog/template.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import type { Step } from '../step.ts';
import { binary } from './binary.ts';
import { compose } from './compose.ts';
import { removeStack, reviveStack } from './compose-undo.ts';
import { kubernetes, removeWorkloads, reviveWorkloads } from './kubernetes.ts';
import type { Installer, Undoing } from './method.ts';
import { fromPackages } from './package.ts';
import { scripted } from './scripted.ts';

const INSTALLERS: Record<Method['type'], Installer> = {
  compose,
  package: fromPackages,
  binary,
  script: scripted,
  shell: scripted,
  kubernetes,
};

function installerOf({ type }: Method): Installer {
  return INSTALLERS[type];
}

export const installStep: Step = {
  needs: (context) => installerOf(context.recipe.method).needs?.(context.recipe.method, context) ?? [],

  async run(context) {
    await installerOf(context.recipe.method).run(context.recipe.method, context);
    return undefined;
  },

  undo(data, context) {
    const undoing = data as Undoing;
    switch (undoing.action) {
      case 'compose.remove':
        return removeStack(context, undoing);
      case 'compose.revive':
        return reviveStack(context, undoing.images);
      case 'kubernetes.remove':
        return removeWorkloads(context, undoing.refs, undoing.isFirst);
      case 'kubernetes.revive':
        return reviveWorkloads(context);
      default:
        throw new Error('a newer agent made this change, so upgrade this one');
    }
  },

  async purge(context) {
    const { recipe, changes, dir } = context;
    await installerOf(recipe.method).purge?.(recipe.method, context);
    const folder = shellQuote(dir);
    await changes.run({
      summary: `Delete ${dir}`,
      script: `[ ! -e ${folder} ] || find ${folder} -xdev -depth -delete`,
    });
  },
};
