/** The unit and the variables for a method's `service`. */
import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { fill, placeholdersIn } from '../../../shared/catalog/placeholders.ts';
import type { MethodOf } from '../../../shared/catalog/template.ts';
import type { FileChange } from '../changes.ts';
import { proxiedPort, publicPorts } from '../site/app-ports.ts';
import type { StepContext } from '../step.ts';
import { renderEnvironmentFile } from './environment-file.ts';
import { renderServiceUnit } from './render-unit.ts';

export interface ServiceFiles {
  unit: string;
  environment: FileChange;
  /** A variable with its value. A process that lacks it was started from another version or with other settings. */
  revision: string;
}

export async function serviceFiles(
  service: NonNullable<MethodOf<'binary'>['service']>,
  context: StepContext,
): Promise<ServiceFiles> {
  const { recipe, values, dir } = context;
  const shown = [...service.command, service.workingDir ?? ''].flatMap(placeholdersIn);
  const password = shown.find((key) => recipe.passwords.includes(key));
  if (password)
    throw new Error(
      `the template puts the password ${password} where every user could read it. It belongs in the service's env`,
    );

  const [program = '', ...args] = service.command.map((word) => fill(word, values));
  const path = `${dir}/service.env`;
  const unit = renderServiceUnit({
    name: recipe.name,
    argv: [await findProgram(program, context), ...args],
    environmentFile: path,
    user: service.user,
    workingDir: service.workingDir && posix.resolve(dir, fill(service.workingDir, values)),
    needsLowPorts: [proxiedPort(context) ?? [], publicPorts(context)].flat().some(({ port }) => port < 1024),
  });

  const madeFrom = JSON.stringify([unit, recipe.method, Object.entries(values).sort()]);
  const digest = createHash('sha256').update(madeFrom).digest('hex').slice(0, 16);
  const variables = Object.entries(service.env).map(([name, value]) => [name, fill(String(value), values)]);
  const content = renderEnvironmentFile({ ...Object.fromEntries(variables), DROVER_APP_REVISION: digest });
  return { unit, environment: { path, content, mode: '600' }, revision: `DROVER_APP_REVISION=${digest}` };
}

async function findProgram(
  program: string,
  { look, machine, dir, isPlan, recipe }: StepContext,
): Promise<string> {
  if (program.includes('/')) return posix.resolve(dir, program);
  // Not `command -v`, which answers for the shell's own commands too.
  const { stdout } = await look(
    'IFS=:; for folder in $PROGRAMS $PATH; do [ ! -x "$folder/$WANTED" ] || { echo "$folder/$WANTED"; break; }; done',
    { PROGRAMS: machine.programsFolder, WANTED: program },
  );
  if (stdout) return stdout.trimEnd();
  if (isPlan) return `${recipe.method.type === 'package' ? '/usr/bin' : machine.programsFolder}/${program}`;
  throw new Error(`the service's program ${program} is not on the server after the install`);
}
