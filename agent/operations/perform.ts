import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { notSupported } from '../../shared/containers/errors.ts';
import { type Operation, type OperationType, usesRuntime } from '../../shared/containers/operations.ts';
import { errorMessage } from '../../shared/errors.ts';
import { despiteBreaks } from '../runtimes/despite-breaks.ts';
import { Runtimes } from '../runtimes/registry.ts';
import { JobAbandoned } from '../runtimes/runtime.ts';
import { maskerFor } from '../secrets/task-secrets.ts';
import type { OperationBasics, OperationHandler } from './context.ts';
import { HANDLERS } from './handlers.ts';
import { Failure, type Verdict } from './verdict.ts';

const MAX_CAUSE_LENGTH = 1500;
/** A clause can also open with a name, whose case must stay. */
const OPENING_WORD = /^(it|its|the|there|a|an|this) /;

export type Performance = Omit<OperationBasics, 'say' | 'output' | 'amend'>;

/** Does what `spec.operation` says. It never rejects. */
export async function performOperation(parts: Performance): Promise<Verdict> {
  const { spec, host, signal, trays, write } = parts;
  const operation = spec.operation as Operation;
  const amendments: Partial<Verdict> = {};
  try {
    const handler = (await HANDLERS[operation.type]?.()) as OperationHandler<OperationType> | undefined;
    if (!handler) throw notSupported('its agent', operation.type);
    const say = (line: string): void =>
      void write({ stream: sayingStream(operation), data: Buffer.from(`${line}\n`) });
    const runtimes = new Runtimes(host, operation.settings ?? {});
    const exitCode = await handler(operation, {
      ...parts,
      runtime: startsWithRuntime(operation)
        ? await despiteBreaks({ signal, say }, () => runtimes.get(operation.runtime, signal))
        : undefined,
      say,
      output: (name, value) => writeFileSync(join(trays.outputs, name), value),
      amend: ({ note, ...change }) =>
        void Object.assign(amendments, change, note && { note: maskerFor(spec)(Buffer.from(note)) }),
    });
    return { exitCode: exitCode ?? 0, ...amendments };
  } catch (error) {
    const cause = maskerFor(spec)(Buffer.from(errorMessage(error))).slice(0, MAX_CAUSE_LENGTH);
    const state = stateOf(error);
    const sentence = state?.isLost
      ? `Its result is unknown: ${cause}`
      : cause.replace(OPENING_WORD, capitalised);
    const reason = sentence.endsWith('.') ? sentence : `${sentence}.`;
    const note = state?.note && { note: maskerFor(spec)(Buffer.from(state.note)) };
    return { exitCode: 1, reason, lacksExitCode: operation.type === 'job', ...state, ...note, ...amendments };
  }
}

/** An install may be what brings the runtime, or need none. */
function startsWithRuntime(operation: Operation): boolean {
  return usesRuntime(operation) && !operation.type.startsWith('app.');
}

function stateOf(error: unknown): Partial<Verdict> | undefined {
  if (error instanceof Failure) return error.verdict;
  return error instanceof JobAbandoned ? error.state : undefined;
}

/** A job's standard output is its own bytes alone, and a prompt's is its answer. */
function sayingStream({ type }: Operation): 'stdout' | 'stderr' {
  return type === 'job' || type === 'prompt' ? 'stderr' : 'stdout';
}

function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
