import { fill } from '../../../shared/catalog/placeholders.ts';
import { errorMessage } from '../../../shared/errors.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { parseDuration, SECOND } from '../../../shared/units.ts';
import { boundedLook } from '../detect/bounded-look.ts';
import { lastLogLines } from '../methods/app-containers.ts';
import { composeCommand } from '../methods/compose-command.ts';
import { composeFunction } from '../methods/compose-stack.ts';
import { templateScript } from '../methods/template-script.ts';
import { workloadRefs } from '../methods/workload-refs.ts';
import { proxiedPort, publicPorts } from '../site/app-ports.ts';
import { AppSite } from '../site/app-site.ts';
import { faultOfGet, type Target, targetOf } from '../site/request.ts';
import type { Step, StepContext } from '../step.ts';
import { lastFault } from './last-fault.ts';
import { lastJournalLines } from './systemd.ts';

const COMMAND_SECONDS = 20;

interface Probe {
  summary: string;
  command?: string;
  /** Resolves to what is wrong. */
  attempt(deadline: number): Promise<string | undefined>;
}

function healthOf({ recipe }: StepContext) {
  return recipe.method.health ?? recipe.template.health ?? { within: '2m' };
}

export const healthStep: Step = {
  needs: (context) =>
    healthOf(context).path && context.recipe.method.type !== 'kubernetes'
      ? [{ command: 'curl', why: 'for the health check' }]
      : [],

  async run(context) {
    const { path, command, within } = healthOf(context);
    const probes =
      context.recipe.method.type === 'kubernetes'
        ? workloadProbes(context)
        : [...(path ? pathProbes(path, context) : []), ...(command ? [commandProbe(command, context)] : [])];
    if (probes.length === 0) return { skipped: 'the template has no check' };

    const deadline = Date.now() + parseDuration(within);
    for (const { attempt, ...shown } of probes) {
      await context.changes.perform({ kind: 'check', ...shown }, async ({ signal, say }) => {
        const fault = await lastFault(() => attempt(deadline), deadline, signal);
        if (fault === undefined) return;
        const isService = 'service' in context.recipe.method && context.recipe.method.service !== undefined;
        for (const line of await (isService ? lastJournalLines : lastLogLines)(context)) say(line);
        throw new Error(`after ${within}, ${fault}`);
      });
    }
    return undefined;
  },
};

function pathProbes(written: string, context: StepContext): Probe[] {
  const { values, steps, recipe } = context;
  const port =
    (proxiedPort(context) ?? publicPorts(context).find(({ protocol }) => protocol === 'tcp'))?.port ??
    values.port;
  if (!port) throw new Error("the template's health check has a path, but the app has no port");
  const path = fill(written, values);
  const shownPath = fill(written, values, (value, key) =>
    recipe.passwords.includes(key) ? `<${key}>` : value,
  );

  const probe = (origin: string, way: string, target: () => Promise<Target>): Probe => ({
    summary: `${origin}${shownPath} answers${way}`,
    async attempt() {
      const fault = await faultOfGet(await target(), path, context);
      return fault && `${origin}${shownPath} is not healthy${way}: ${fault}`;
    },
  });

  const origin = `http://127.0.0.1:${port}`;
  // An app may refuse a name that is not its own, or send a visitor on to HTTPS.
  const headers = steps.includes('site')
    ? [`Host: ${values.domain}`, `X-Forwarded-Proto: ${values.scheme}`]
    : [];
  const direct = probe(origin, '', async () => ({
    origin,
    options: headers.map((header) => ['header', header]),
  }));
  if (!steps.includes('site') || !steps.includes('reload')) return [direct];

  let target: Promise<Target> | undefined;
  const find = async (): Promise<Target> => {
    const site = await AppSite.read(context);
    const server = site.own.at(-1);
    if (!server) throw new Error(`nginx does not load ${site.placement.loaded}`);
    return targetOf(site, server, context);
  };
  return [direct, probe(`${values.scheme}://${values.domain}`, ' through nginx', () => (target ??= find()))];
}

function commandProbe(command: string, context: StepContext): Probe {
  const { look, variables, dir, machine, recipe } = context;
  const summary = 'The health command succeeds';
  return {
    summary,
    command,
    async attempt(deadline) {
      const functions = [
        `PATH=${shellQuote(machine.programsFolder)}:$PATH`,
        recipe.method.type === 'compose' ? composeFunction(await composeCommand(context)) : '',
      ];
      // A check must not make the folder.
      const hasFolder = (await look('[ -d "$DIR" ]', { DIR: dir })).exitCode === 0;
      const { script } = templateScript(
        summary,
        command,
        { dir: hasFolder ? dir : '/', variables },
        functions.join('\n'),
      );
      const seconds = Math.min(COMMAND_SECONDS, Math.max(5, Math.ceil((deadline - Date.now()) / SECOND)));
      const { exitCode, output, timedOut } = await boundedLook(look, script, seconds, variables);
      if (exitCode === 0) return undefined;
      const said = output.split('\n').slice(-3).join(' ');
      return `the health command ${timedOut ? `did not end within ${seconds} s` : `exits with code ${exitCode}`}${said && `: ${said}`}`;
    },
  };
}

function workloadProbes(context: StepContext): Probe[] {
  return workloadRefs(context).map((ref) => ({
    summary: `The workload ${ref.name} is running`,
    async attempt() {
      try {
        const { workloads } = await context.runtime('kubernetes');
        const { state, reason } = await workloads.status(ref, context.signal);
        return state === 'running'
          ? undefined
          : `the workload ${ref.name} is ${state}${reason ? `: ${reason}` : ''}`;
      } catch (error) {
        context.signal.throwIfAborted();
        return errorMessage(error);
      }
    },
  }));
}
