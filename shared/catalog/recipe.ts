/** What an agent is told about an app. */
import { z } from 'zod';
import { STEPS, type StepName } from './steps.ts';
import { appNameSchema, type Method, methodSchema, type Template, templateFieldsSchema } from './template.ts';

export const recipeSchema = z.object({
  project: z.string(),
  /** A server has one install of a name, whatever the project. */
  name: appNameSchema,
  template: templateFieldsSchema.omit({ methods: true }).strip(),
  method: methodSchema,
  /** Every setting but the passwords, checked and normalised. One that is not set is empty. */
  values: z.record(z.string(), z.string()),
  /** The keys of the passwords that are set. A task has each as a secret. */
  passwords: z.array(z.string()),
});

export type Recipe = z.infer<typeof recipeSchema>;

/** The steps that apply to a method. */
export function stepsOf(
  template: Pick<Template, 'proxy' | 'publicPorts' | 'health'>,
  method: Method,
): StepName[] {
  const isOnHost = method.type !== 'kubernetes';
  const isProxied = isOnHost && template.proxy !== undefined;
  const listens = isProxied || (isOnHost && template.publicPorts.length > 0);
  const applies: Record<StepName, boolean> = {
    preflight: true,
    port: listens,
    install: true,
    firewall: listens,
    site: isProxied,
    certificate: isProxied,
    reload: isProxied,
    unit: method.type === 'compose' || ('service' in method && method.service !== undefined),
    health: !isOnHost || (method.health ?? template.health) !== undefined,
  };
  return STEPS.filter((step) => applies[step] && (method.steps?.includes(step) ?? true));
}
