/** Which images an operation can need, as far as the hub can tell. */
import { parse } from 'yaml';
import { z } from 'zod';
import { fillData, placeholdersIn } from '../../shared/catalog/placeholders.ts';
import type { Recipe } from '../../shared/catalog/recipe.ts';
import { imagesInDockerfile } from '../../shared/containers/dockerfile.ts';
import { DOCKER_HUB, registryOf } from '../../shared/containers/image-names.ts';
import type { Operation } from '../../shared/containers/operations.ts';

/** Like a name that is all variable, it can turn out to be any image. */
const ANY = '$ANY';

const composeSchema = z.object({
  include: z.never().optional(),
  services: z.record(
    z.string(),
    z.object({ image: z.string(), build: z.never().optional(), extends: z.never().optional() }),
  ),
});

export function imagesNamedBy(operation: Operation): string[] {
  switch (operation.type) {
    case 'job':
    case 'container.run':
      return [operation.container.image];
    case 'prompt':
      return operation.sandbox ? [operation.sandbox.image] : [];
    case 'image.pull':
      return operation.images;
    case 'image.push':
      return [operation.image];
    case 'image.build': {
      const { dockerfileText } = operation.build;
      return dockerfileText === undefined ? [ANY] : imagesInDockerfile(dockerfileText);
    }
    case 'workload.deploy': {
      const { container, compose } = operation.workload;
      return container ? [container.image] : imagesInCompose(compose.file);
    }
    case 'app.apply':
    case 'app.undo':
      return operation.order ? imagesInRecipe(operation.order.recipe) : [];
    default:
      return [];
  }
}

export function hasVariable(image: string): boolean {
  return image.includes('$');
}

/** Nothing where a variable decides it. An id, or a name that no engine takes, is on no registry. */
export function registriesOf(image: string): string[] | undefined {
  if (!hasVariable(image)) return [registryOf(image) ?? []].flat();
  const [, first] = /^([^/$]+)\//.exec(image) ?? [];
  if (first) return registriesOf(`${first}/image`);
  return /^[\w-]+[:@][^/]*$/.test(image) ? [DOCKER_HUB] : undefined;
}

function imagesInRecipe({ name, template, method, values }: Recipe): string[] {
  if (method.type !== 'compose' && method.type !== 'kubernetes') return [];
  const file = method.type === 'compose' ? method.compose : { services: method.workloads };
  const unknown = Object.fromEntries(placeholdersIn(JSON.stringify(file)).map((key) => [key, ANY]));
  return imagesInCompose(
    JSON.stringify(fillData(file, { ...unknown, ...values, name, version: template.version })),
  );
}

function imagesInCompose(file: string): string[] {
  try {
    const { services } = composeSchema.parse(parse(file, { merge: true, logLevel: 'error' }));
    return Object.values(services).map(({ image }) => image);
  } catch {
    return [ANY];
  }
}
