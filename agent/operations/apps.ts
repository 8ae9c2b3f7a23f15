import {
  APPS_DIR_VARIABLE,
  type ApplyOrder,
  FAILED_CLEANLY,
  passwordSecret,
} from '../../shared/catalog/operations.ts';
import { recipeSchema } from '../../shared/catalog/recipe.ts';
import type { Operation } from '../../shared/containers/operations.ts';
import { applyApp } from '../provision/engine/apply.ts';
import type { Task } from '../provision/engine/session.ts';
import { runtimeOf } from '../provision/engine/setting.ts';
import { undoApp } from '../provision/engine/undo.ts';
import { STEP_TABLE } from '../provision/steps.ts';
import { Runtimes } from '../runtimes/registry.ts';
import type { OperationBasics, OperationHandler } from './context.ts';
import { loginsOf, obtainImage } from './obtain-image.ts';
import { Failure } from './verdict.ts';

export const applyOperation: OperationHandler<'app.apply'> = async (operation, context) => {
  const order = requireOrder(operation.order);
  await applyApp(taskOf(operation, order, context), order);
  return 0;
};

export const undoOperation: OperationHandler<'app.undo'> = async (operation, context) => {
  const order = requireOrder(operation.order);
  await undoApp(taskOf(operation, { ...order, installMissing: false, pull: 'missing' }, context), order);
  return 0;
};

function requireOrder<Order>(order: Order | undefined): Order {
  if (order) return order;
  throw new Failure('the hub sent no order with it', { exitCode: FAILED_CLEANLY });
}

function taskOf(
  operation: Operation,
  { installMissing, pull, ...order }: Pick<ApplyOrder, 'recipe' | 'installMissing' | 'pull'>,
  context: OperationBasics,
): Task {
  const { spec, host, signal, say } = context;
  const recipe = recipeSchema.parse(order.recipe);
  const runtimes = new Runtimes(host, operation.settings ?? {});
  const passwordOf = (key: string): [string, string] => {
    const secret = spec.secrets.find(({ name }) => name === passwordSecret(key));
    if (!secret) throw new Error(`the hub sent no value for the password ${key}`);
    return [key, Buffer.from(secret.base64, 'base64').toString()];
  };
  return {
    ...{ recipe, installMissing, runtimes, signal, say },
    table: STEP_TABLE,
    passwords: Object.fromEntries(recipe.passwords.map(passwordOf)),
    appsDir: operation.environment?.[APPS_DIR_VARIABLE],
    launching: (work) => ({
      ...work,
      pull,
      secrets: [],
      logins: loginsOf(operation, spec),
      obtain: async (image) => {
        const runtime = await runtimeOf(runtimes, undefined, work.signal);
        await obtainImage(image, pull, operation, { ...context, ...work, runtime });
      },
    }),
  };
}
