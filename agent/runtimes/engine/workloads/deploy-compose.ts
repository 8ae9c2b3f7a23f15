import { parse } from 'yaml';
import { readCompose } from '../../../../shared/containers/compose-file.ts';
import { RuntimeError } from '../../../../shared/containers/errors.ts';
import { LABELS } from '../../../../shared/containers/labels.ts';
import { markedNames } from '../../../../shared/containers/secrets.ts';
import type { WorkloadPlan } from '../../../../shared/containers/workload.ts';
import type { Launching } from '../../runtime.ts';
import type { EngineClient } from '../client.ts';
import { type ComposeService, imagesOfServices } from './compose-images.ts';
import type { ComposeRunner } from './compose-runner.ts';
import { despiteOutages, undoing } from './interruptions.ts';
import { findMembers, isAlive, labelsOf, removeAll, revive, stopAll } from './members.ts';
import { awaitReady } from './readiness.ts';

type Plan = Extract<WorkloadPlan, { compose: object }>;

interface Service extends ComposeService {
  labels?: Record<string, string>;
  environment?: Record<string, unknown>;
}

/** The file goes to Compose as it was written. A second file adds Drover's labels. */
export async function deployCompose(
  client: EngineClient,
  plan: Plan,
  compose: ComposeRunner,
  work: Launching,
): Promise<void> {
  const { signal, say, secrets } = work;
  const { file, env } = plan.compose;
  const steadily = <Result>(step: () => Promise<Result>): Promise<Result> => despiteOutages(work, step);
  const configured = await compose.configure(file, { env, secrets });
  const services = servicesOf(configured.resolved);
  say(`Using ${configured.program}${configured.isV1 ? ' (version 1)' : ''}.`);

  const images = imagesOfServices(Object.values(services));
  for (const image of images.ours) await steadily(() => work.obtain(image));

  const { version } = readCompose(file, 'The Compose file');
  const override = {
    ...(configured.isV1 && version !== undefined && { version }),
    services: Object.fromEntries(
      Object.entries(services).map(([name, service]) => [name, { labels: labelsFor(plan, service, work) }]),
    ),
  };
  const before = await steadily(() => findMembers(client, plan, signal));
  const replaced = before.all.filter((container) => !before.stack.includes(container));

  const replace = async (): Promise<void> => {
    await steadily(() => stopAll(client, replaced, signal));
    await compose.up(configured, override, { env, secrets }, images.leavesSome ? work.logins : []);
    await steadily(async () => {
      const { stack } = await findMembers(client, plan, signal);
      // A service often ends a few times, until the one that it needs is up.
      const patience = { withinMs: plan.readyWithinMs, restarts: Number.POSITIVE_INFINITY };
      await awaitReady(client, stack, patience, work);
    });
  };
  await undoing(replace, work, async (inTime) => {
    if (replaced.length === 0) return;
    await removeAll(client, (await findMembers(client, plan, inTime)).stack, inTime, { atOnce: true });
    await revive(client, replaced.filter(isAlive), inTime);
    say('The old version is in place.');
  });
  await steadily(() => removeAll(client, replaced, signal));
  say(`${plan.name} is ready.`);
}

function servicesOf(resolved: string): Record<string, Service> {
  let services: Record<string, Service> | undefined;
  try {
    services = parse(resolved, { schema: 'failsafe', logLevel: 'silent', maxAliasCount: -1 })?.services;
  } catch {
    // The parser's message would quote the file, with its secrets.
  }
  if (services && Object.keys(services).length > 0) return services;
  throw new RuntimeError('INVALID_SPEC', 'Compose finds no service to start in the file');
}

function labelsFor(
  plan: Plan,
  { environment = {}, labels = {} }: Service,
  { secrets }: Launching,
): Record<string, string> {
  const values = secrets.filter(({ asFile }) => !asFile).map(({ value }) => value.toString());
  // Compose doubles each dollar sign that it prints.
  const holdsSecret = (text: string): boolean =>
    values.some((value) => text.includes(value) || text.replaceAll('$$', '$').includes(value));
  const marked = markedNames(labels);
  const names = Object.keys(environment).filter(
    (name) => marked.has(name) || holdsSecret(String(environment[name])),
  );
  return { ...labelsOf(plan), ...(names.length > 0 && { [LABELS.secrets]: names.join(',') }) };
}
