import type { OperationType } from '../../shared/containers/operations.ts';
import { operationCapability } from '../../shared/link/messages.ts';
import type { OperationHandler } from './context.ts';

/** Each is loaded only by the process that performs it. */
export const HANDLERS: { [Type in OperationType]?: () => Promise<OperationHandler<Type>> } = {
  job: async () => (await import('./job.ts')).runJob,
  'job.remove': async () => (await import('./job.ts')).removeJob,
  'container.run': async () => (await import('./run-container.ts')).runContainer,
  'image.pull': async () => (await import('./images.ts')).pullImages,
  'image.build': async () => (await import('./images.ts')).buildImage,
  'image.push': async () => (await import('./images.ts')).pushImage,
  'workload.deploy': async () => (await import('./workloads.ts')).deployWorkload,
  'workload.restart': async () => (await import('./workloads.ts')).restartWorkload,
  'workload.destroy': async () => (await import('./workloads.ts')).destroyWorkload,
  prompt: async () => (await import('../ai/run-prompt.ts')).runPrompt,
  'prompt.publish': async () => (await import('../ai/git/operations.ts')).publishWork,
  'prompt.discard': async () => (await import('../ai/git/operations.ts')).discardWork,
  'app.apply': async () => (await import('./apps.ts')).applyOperation,
  'app.undo': async () => (await import('./apps.ts')).undoOperation,
};

export const OPERATION_CAPABILITIES = (Object.keys(HANDLERS) as OperationType[]).map(operationCapability);
