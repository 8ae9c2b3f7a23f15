/** Whether a server has an app already, whoever installed it. */
import { mapAtOnce } from '../../../shared/at-once.ts';
import type { Finding } from '../../../shared/catalog/plan.ts';
import type { Check } from '../../../shared/catalog/template.ts';
import { errorMessage } from '../../../shared/errors.ts';
import { SECOND } from '../../../shared/units.ts';
import type { StepContext } from '../step.ts';
import { type AllContainers, allContainers } from './all-containers.ts';
import { boundedLook } from './bounded-look.ts';
import { FINDERS, type Sighting } from './finders.ts';

const DEADLINE_SECONDS = 10;
const VERSION_SECONDS = 5;
/** sshd allows ten sessions on a connection. */
const AT_ONCE = 4;

/** One finding for each check, in their order. A check that cannot be made says why in its `details`. */
export async function detect(
  checks: Check[],
  { look, runtime }: Pick<StepContext, 'look' | 'runtime'>,
): Promise<Finding[]> {
  const findings = checks.map(({ type, value }): Finding => {
    const details = `it could not be told within ${DEADLINE_SECONDS} s`;
    return { type, value: String(value), found: false, version: null, details };
  });
  const deadline = new AbortController();
  let listing: Promise<AllContainers> | undefined;
  const containers = (): Promise<AllContainers> => (listing ??= allContainers(runtime, deadline.signal));

  const make = async (check: Check, index: number): Promise<void> => {
    if (deadline.signal.aborted) return;
    const update = (news: Partial<Sighting>): Finding => Object.assign(findings[index] as Finding, news);
    try {
      const { found } = update(await FINDERS[check.type](String(check.value), { look, containers }));
      if (found && check.version) update(await versionBy(check.version, look));
    } catch (error) {
      update({ details: errorMessage(error) });
    }
  };

  const timer = setTimeout(() => deadline.abort(), DEADLINE_SECONDS * SECOND);
  await Promise.race([
    mapAtOnce(checks, AT_ONCE, make),
    new Promise((resolve) => deadline.signal.addEventListener('abort', resolve)),
  ]);
  clearTimeout(timer);
  return structuredClone(findings);
}

async function versionBy(script: string, look: StepContext['look']): Promise<Partial<Sighting>> {
  const { exitCode, output } = await boundedLook(
    look,
    `PATH="$PATH:$HOME/.local/bin"\n${script}`,
    VERSION_SECONDS,
  );
  if (exitCode !== 0 || !output) return {};
  const version = /\d+(\.\d+)+([-+][\w.]*\w)?/.exec(output)?.[0] ?? (output.split('\n')[0] as string);
  return { version: version.slice(0, 80) };
}
