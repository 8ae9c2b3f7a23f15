import { fill } from '../../../shared/catalog/placeholders.ts';
import type { Port } from '../detect/listeners.ts';
import type { StepContext } from '../step.ts';

type App = Pick<StepContext, 'recipe' | 'values' | 'steps'>;

export function portNumber(value: string | number): number {
  if (!/^[1-9]\d*$/.test(String(value)) || Number(value) > 65_535)
    throw new Error(`${JSON.stringify(value)} is not a port`);
  return Number(value);
}

/** Where nginx finds the app. */
export function proxiedPort({ recipe: { template }, values }: App): Port | undefined {
  return template.proxy && { port: portNumber(values.port || template.proxy.port), protocol: 'tcp' };
}

export function publicPorts({ recipe, values }: App): Port[] {
  return recipe.template.publicPorts.flatMap(({ port, protocol }) => {
    const filled = fill(String(port), values);
    return filled === '' ? [] : [{ port: portNumber(filled), protocol }];
  });
}

/** Those on which nginx serves it. */
export function webPorts(app: App): Port[] {
  if (!app.steps.includes('site')) return [];
  return (tlsOf(app) === 'none' ? [80] : [80, 443]).map((port) => ({ port, protocol: 'tcp' }));
}

export function tlsOf({ steps, values }: App): string {
  return steps.includes('certificate') ? values.tls || 'letsencrypt' : 'none';
}
