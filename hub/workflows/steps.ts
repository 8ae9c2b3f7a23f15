import type { JobDefinition, StepDefinition } from '../../shared/api/job-definition.ts';

export type NamedStep = StepDefinition & { name: string; needs: string[] };

/** A workflow's steps, with their defaults: a name, and what each waits for. */
export function stepsOf({ steps = [] }: JobDefinition): NamedStep[] {
  const names = steps.map(({ name, job }, index) => name ?? job?.replaceAll('.', '-') ?? `step-${index + 1}`);
  return steps.map((step, index) => ({
    ...step,
    name: names[index] as string,
    needs: step.needs ?? names.slice(Math.max(0, index - 1), index),
  }));
}

/** A path that leads back to where it began, if there is one. */
export function findCycle(starts: Iterable<string>, next: (name: string) => string[]): string[] | undefined {
  const cleared = new Set<string>();
  const visit = (name: string, path: string[]): string[] | undefined => {
    if (path.includes(name)) return [...path.slice(path.indexOf(name)), name];
    if (cleared.has(name)) return undefined;
    for (const other of next(name)) {
      const cycle = visit(other, [...path, name]);
      if (cycle) return cycle;
    }
    cleared.add(name);
    return undefined;
  };
  for (const name of starts) {
    const cycle = visit(name, []);
    if (cycle) return cycle;
  }
  return undefined;
}

/** Every step that has ended before this one starts. */
export function ancestorsOf(steps: NamedStep[], step: NamedStep): Set<string> {
  const found = new Set(step.needs);
  for (const name of found) {
    for (const earlier of steps.find((other) => other.name === name)?.needs ?? []) found.add(earlier);
  }
  return found;
}
