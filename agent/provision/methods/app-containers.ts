/** An app's containers, on an engine or in a cluster. */
import { stripVTControlCharacters } from 'node:util';
import type { Container } from '../../../shared/containers/container.ts';
import { COMPOSE_PROJECT } from '../../runtimes/engine/workloads/members.ts';
import type { Runtime } from '../../runtimes/runtime.ts';
import type { StepContext } from '../step.ts';
import { stackOf } from './compose-command.ts';
import { METHOD_LIMITS } from './limits.ts';
import { workloadRefs } from './workload-refs.ts';

/** Stopped ones too. An app of another method has none. */
export async function appContainers(context: StepContext): Promise<Container[]> {
  const { recipe, signal } = context;
  if (recipe.method.type === 'compose') return stackContainers(context);
  if (recipe.method.type !== 'kubernetes') return [];
  const { workloads } = await context.runtime('kubernetes');
  const statuses = await Promise.all(workloadRefs(context).map((ref) => workloads.status(ref, signal)));
  return statuses.flatMap(({ containers }) => containers);
}

/** Those that Compose has made for it. */
export async function stackContainers({ recipe, runtime, signal }: StepContext): Promise<Container[]> {
  return (await runtime()).list({ labels: [`${COMPOSE_PROJECT}=${stackOf(recipe)}`] }, signal);
}

/** Each container's state and the end of its log, to show after a failure. It never rejects. */
export async function lastLogLines(context: StepContext): Promise<string[]> {
  const lines: string[] = [];
  try {
    for (const container of await appContainers(context)) {
      const log = await endOfLog(await context.runtime(container.runtime), container, context.signal);
      const heading = `${container.name} (${container.status})`;
      lines.push(log.length > 0 ? `The last lines of ${heading}:` : `${heading} has logged nothing.`, ...log);
    }
  } catch {
    lines.push("The containers' logs cannot be read.");
  }
  return lines;
}

async function endOfLog(
  runtime: Runtime,
  { id, namespace }: Container,
  signal: AbortSignal,
): Promise<string[]> {
  const { logLines, logBytes, logReadMs } = METHOD_LIMITS;
  const options = { tail: logLines, follow: false, timestamps: false };
  const inTime = AbortSignal.any([signal, AbortSignal.timeout(logReadMs)]);
  let log = Buffer.alloc(0);
  let isCut = false;
  for await (const { data } of await runtime.logs(
    { id, namespace: namespace || undefined },
    options,
    inTime,
  )) {
    isCut ||= log.length + data.length > logBytes;
    log = Buffer.concat([log, data]).subarray(-logBytes);
  }
  // Part of a line could hold part of a password, which would not be masked.
  const lines = stripVTControlCharacters(log.toString()).split(/\r?\n/).slice(Number(isCut));
  return lines.filter((line) => line.trim() !== '');
}
