import type { StepName } from '../../shared/catalog/steps.ts';
import { installStep } from './methods/install.ts';
import { preflightStep } from './preflight/preflight.ts';
import { healthStep } from './service/health-step.ts';
import { unitStep } from './service/unit-step.ts';
import { certificateStep } from './site/certificate-step.ts';
import { firewallStep } from './site/firewall-step.ts';
import { portStep } from './site/port-step.ts';
import { reloadStep } from './site/reload-step.ts';
import { siteStep } from './site/site-step.ts';
import type { Step } from './step.ts';

export const STEP_TABLE: Partial<Record<StepName, Step>> = {
  preflight: preflightStep((name) => STEP_TABLE[name]),
  port: portStep,
  install: installStep,
  firewall: firewallStep,
  site: siteStep,
  certificate: certificateStep,
  reload: reloadStep,
  unit: unitStep,
  health: healthStep,
};
