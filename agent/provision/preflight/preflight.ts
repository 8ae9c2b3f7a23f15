import { setTimeout as sleep } from 'node:timers/promises';
import type { StepName } from '../../../shared/catalog/steps.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { SECOND } from '../../../shared/units.ts';
import type { Script } from '../changes.ts';
import { METHOD_LIMITS } from '../methods/limits.ts';
import { MANAGERS } from '../packages/managers.ts';
import { MissingThings, type Need, type Step, type StepContext } from '../step.ts';
import { findMissing, type Lack } from './find-missing.ts';
import { warnOfLittleRoom } from './room.ts';
import { systemPackages } from './suppliers.ts';

type StepOf = (name: StepName) => Step | undefined;

export function preflightStep(stepOf: StepOf): Step {
  return {
    async run(context) {
      const look = async (): Promise<Lack[]> => findMissing(await needsOf(stepOf, context), context);
      await warnOfLittleRoom(context);
      const missing = await look();
      if (missing.length === 0) return undefined;
      if (!context.installMissing || missing.some(({ packages }) => packages.length === 0))
        throw refusal(missing);
      await supply(missing, context);
      if (context.isPlan) return undefined;

      const giveUpAt = performance.now() + METHOD_LIMITS.serviceStartMs;
      for (let left = await look(); left.length > 0; left = await look()) {
        const isStarting = left.some(({ service }) => service) && performance.now() < giveUpAt;
        if (!isStarting) throw refusal(left);
        await sleep(SECOND, undefined, { signal: context.signal });
      }
      return undefined;
    },
  };
}

async function needsOf(stepOf: StepOf, context: StepContext): Promise<Need[]> {
  const needs: Need[] = [];
  for (const name of context.steps) needs.push(...((await stepOf(name)?.needs?.(context)) ?? []));
  const { requires } = context.recipe.method;
  return [...needs, ...requires.map((command) => ({ command, why: 'the template requires it' }))];
}

function refusal(lacks: Lack[]): MissingThings {
  return new MissingThings(lacks.map(({ what, why, packages }) => ({ what, why, packages })));
}

async function supply(missing: Lack[], context: StepContext): Promise<void> {
  const { changes, machine } = context;
  const names = new Set(missing.flatMap(({ packages, isInstalled }) => (isInstalled ? [] : packages)));
  const services = new Set(missing.flatMap(({ service }) => service ?? []));
  const packages = await systemPackages(context);
  const needsRoot = services.size > 0 || (packages && MANAGERS[packages.manager].needsRoot);
  if (needsRoot && !machine.isRoot)
    throw refusal([...missing, { what: 'root', why: 'to install what is missing', packages: [] }]);
  if (names.size > 0 && !packages) throw refusal(missing.map((one) => ({ ...one, packages: [] })));

  const things = missing.map(({ what }) => what).join(', ');
  changes.note(`What is missing is supplied, and stays after a rollback or an uninstall: ${things}.`);
  for (const name of names) await packages?.installForGood(name);
  for (const service of services) await changes.run(starting(service));
}

function starting(service: string): Script {
  const name = shellQuote(service);
  const openRcName = shellQuote(service.replace(/\.socket$/, ''));
  return {
    summary: `Start ${service}, now and at every boot`,
    script: [
      `if [ -d /run/systemd/system ]; then systemctl enable --now ${name}`,
      `elif command -v rc-update >/dev/null; then rc-update add ${openRcName} default && rc-service ${openRcName} start`,
      `else service ${name} start; fi`,
    ].join('\n'),
  };
}
