/** The pipeline, in its order. */
export const STEPS = [
  'preflight',
  'port',
  'install',
  'firewall',
  'site',
  'certificate',
  'reload',
  'unit',
  'health',
] as const;
export type StepName = (typeof STEPS)[number];

export const STEP_LABELS: Record<StepName, string> = {
  preflight: 'Preflight',
  port: 'Port check',
  install: 'Install',
  firewall: 'Firewall',
  site: 'nginx site',
  certificate: 'Certificate',
  reload: 'nginx reload',
  unit: 'systemd unit',
  health: 'Health check',
};

export const STEP_STATUSES = [
  'pending',
  'running',
  'done',
  'skipped',
  'failed',
  'undoing',
  'undone',
] as const;
export type StepStatus = (typeof STEP_STATUSES)[number];
