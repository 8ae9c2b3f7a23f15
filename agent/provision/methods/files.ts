/** The `files` of a method. */
import { posix } from 'node:path';
import { fill, fillData, type Values } from '../../../shared/catalog/placeholders.ts';
import type { Method } from '../../../shared/catalog/template.ts';
import type { FileChange } from '../changes.ts';
import { renderEnvironmentFile } from '../service/environment-file.ts';
import type { StepContext } from '../step.ts';
import { holdsPassword } from './mentions.ts';
import { yamlText } from './yaml-text.ts';

type Written = Method['files'][number];
export type Filling = Pick<StepContext, 'recipe' | 'values' | 'dir'>;

export function filesOf(context: Filling): FileChange[] {
  return context.recipe.method.files.map((file) => {
    const path = pathOf(file.path, context);
    return { path, content: contentOf(file, context.values), mode: modeOf(file, path, context) };
  });
}

export async function writeFiles(files: FileChange[], { changes }: StepContext): Promise<void> {
  for (const file of files) await changes.file(file);
}

export function pathOf(written: string, { values, dir }: Filling): string {
  const path = fill(written, values);
  if (path.split('/').includes('..')) throw new Error(`the path ${path} has ".." in it`);
  return posix.resolve(dir, path);
}

function contentOf({ text = '', yaml, json, env }: Written, values: Values): string {
  if (yaml) return yamlText(fillData(yaml, values));
  if (json) return `${JSON.stringify(fillData(json, values), null, 2)}\n`;
  if (!env) return fill(text, values);
  const variables = Object.entries(env).map(([name, value]) => [name, fill(String(value), values)]);
  return renderEnvironmentFile(Object.fromEntries(variables));
}

/** A Compose app's folder is private, so a file in it may be open to whoever a container runs as. */
function modeOf(file: Written, path: string, context: Filling): string {
  const mode = file.mode?.slice(-3);
  if (!holdsPassword(file, context)) return mode ?? '644';
  const isSheltered = context.recipe.method.type === 'compose' && path.startsWith(`${context.dir}/`);
  return mode && isSheltered ? mode : `${mode?.[0] ?? 6}00`;
}
