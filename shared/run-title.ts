import type { RunSummary } from './api/runs.ts';

type Named = Pick<RunSummary, 'job' | 'workflow' | 'step'>;

/** Its job, or for a step's own script `workflow / step`. A command has none. */
export function runName({ job, workflow, step }: Named): string | null {
  return job ?? (step ? `${workflow} / ${step}` : null);
}

/** Its name, or the start of its command's first line. */
export function runTitle(run: Named & Pick<RunSummary, 'command'>, commandLength = 200): string {
  return runName(run) ?? run.command.trim().split('\n', 1)[0]?.slice(0, commandLength) ?? '';
}
