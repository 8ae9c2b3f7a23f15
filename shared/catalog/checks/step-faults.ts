import { stepsOf } from '../recipe.ts';
import { STEPS, type StepName } from '../steps.ts';
import { broken, type Fault, type Rule } from './fault.ts';
import type { Scope } from './scope.ts';

const NEEDS_PORTS = 'needs "proxy" or "publicPorts"';
const NEEDS_PROXY = 'needs "proxy"';
const WHY_NOT: Partial<Record<StepName, string>> = {
  port: NEEDS_PORTS,
  firewall: NEEDS_PORTS,
  site: NEEDS_PROXY,
  certificate: NEEDS_PROXY,
  reload: NEEDS_PROXY,
  unit: 'needs "service", or a Compose file',
  health: 'needs "health"',
};

export function stepFaults({ template, method, path }: Scope): Fault[] {
  const { steps } = method;
  if (!steps) return [];
  const possible = stepsOf(template, { ...method, steps: undefined });
  const has = (step: StepName): boolean => steps.includes(step);
  const whyNot = (step: StepName): string | undefined =>
    method.type === 'kubernetes' ? 'is not done on Kubernetes' : WHY_NOT[step];
  const inOrder = STEPS.filter(has).join(', ');
  return broken(path, [
    [!has('install'), 'steps', 'Add install, without which nothing is installed.'],
    [inOrder !== steps.join(', '), 'steps', `Each is done once, in a fixed order. Write: [${inOrder}]`],
    [has('site') && !has('reload'), 'steps', 'Add reload, without which nginx does not serve the site.'],
    [
      (has('certificate') || has('reload')) && !has('site'),
      'steps',
      'Add site, or leave certificate and reload out.',
    ],
    [
      'service' in method && method.service && !has('unit'),
      'steps',
      'Add unit, which is what runs "service".',
    ],
    ...steps.map(
      (step, index): Rule => [
        !possible.includes(step),
        ['steps', index],
        `The step ${step} ${whyNot(step)}.`,
      ],
    ),
  ]);
}
