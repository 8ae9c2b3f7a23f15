/** The labels that Drover puts on what it makes. Their values are valid on Kubernetes too. */
export const LABELS = {
  project: 'drover.project',
  workload: 'drover.workload',
  /** On the containers of an app from the catalogue: the name of its install. */
  app: 'drover.app',
  /** On a workload's container: a digest of what it was made from. */
  spec: 'drover.spec',
  /** On the container of a job. */
  task: 'drover.task',
  /** On a prompt's sandbox, beside its task. */
  run: 'drover.run',
  profile: 'drover.profile',
  /** The names of the variables that hold secrets, with commas between them. On Kubernetes, an annotation. */
  secrets: 'drover.secrets',
} as const;

/** Finds a task's sandbox, and nothing that runs beside it. */
export function sandboxLabels(taskId: string): string[] {
  return [`${LABELS.task}=${taskId}`, LABELS.profile];
}
