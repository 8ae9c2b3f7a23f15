import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Host } from '../../agent/hosts/host.ts';
import { performOperation } from '../../agent/operations/perform.ts';
import { planApp } from '../../agent/provision/engine/plan.ts';
import { survey } from '../../agent/provision/engine/survey.ts';
import { STEP_TABLE } from '../../agent/provision/steps.ts';
import { Runtimes } from '../../agent/runtimes/registry.ts';
import { APPS_DIR_VARIABLE, passwordSecret } from '../../shared/catalog/operations.ts';
import { readProgress } from '../../shared/catalog/progress.ts';
import type { Recipe } from '../../shared/catalog/recipe.ts';
import { templateFieldsSchema } from '../../shared/catalog/template.ts';
import type { RuntimeSettings } from '../../shared/containers/kinds.ts';

export interface App {
  recipe: Recipe;
  passwords: Record<string, string>;
}

/** A template's fields need only what the test is about. `values` are taken as they are, with no defaults. */
export function appOf(
  fields: object,
  { values = {}, passwords = {}, name = '', project = 'default', method = 0 } = {},
): App {
  const defaults = { id: 'demo', name: 'Demo', description: 'For a test', category: 'service', version: '1' };
  const { methods, ...template } = templateFieldsSchema.parse({ ...defaults, ...fields });
  const keys = Object.keys(passwords);
  const recipe = {
    project,
    name: name || template.id,
    template,
    method: methods[method],
    values,
    passwords: keys,
  };
  return { recipe, passwords };
}

/**
 * Does on a host what an agent does for an app, without a hub. It meets no runtime but those in `runtimes`.
 * Without `appsDir` it uses the system's own folders, so the host must then be a server of the lab.
 */
export class Provisioner {
  private readonly runtimes: RuntimeSettings;

  constructor(
    private readonly host: Host,
    private readonly options: { appsDir?: string; runtimes?: RuntimeSettings } = {},
  ) {
    if (host.isLocal && !options.appsDir) throw new Error('On this machine, it needs an appsDir.');
    this.runtimes = { docker: false, podman: false, ...options.runtimes };
  }

  async plan({ recipe }: App, { installMissing = false } = {}) {
    const signal = AbortSignal.timeout(60_000);
    const runtimes = new Runtimes(this.host, this.runtimes);
    const machine = await survey(this.host, this.options.appsDir, signal);
    return planApp({ recipe, installMissing, runtimes, table: STEP_TABLE }, machine, signal);
  }

  async apply(app: App, { signal, onOutput, ...given }: Record<string, unknown> = {}) {
    const order = {
      changeId: randomUUID(),
      onFailure: 'rollback',
      installMissing: false,
      pull: 'missing',
      ...given,
    };
    return { ...(await this.perform('app.apply', app, order, signal, onOutput)), changeId: order.changeId };
  }

  rollBack(app: App, changeId: string) {
    return this.perform('app.undo', app, { changeId, volumes: false });
  }

  uninstall(app: App, { volumes = false } = {}) {
    return this.perform('app.undo', app, { volumes });
  }

  /** `output` is not masked. */
  private async perform(
    type,
    { recipe, passwords }: App,
    order,
    signal = new AbortController().signal,
    onOutput?,
  ) {
    const { appsDir } = this.options;
    const operation = {
      type,
      name: recipe.name,
      order: { ...order, recipe },
      settings: this.runtimes,
      environment: appsDir ? { [APPS_DIR_VARIABLE]: appsDir } : {},
    };
    const secrets = Object.entries(passwords).map(([key, value]) => ({
      name: passwordSecret(key),
      base64: Buffer.from(value).toString('base64'),
      asFile: false,
    }));
    const outputs = mkdtempSync(join(tmpdir(), 'drover-outputs-'));
    let output = '';
    const verdict = await performOperation({
      taskId: randomUUID(),
      spec: { operation, secrets, env: {}, token: randomUUID() },
      host: this.host,
      trays: { outputs },
      programFile: undefined,
      signal,
      write: async ({ data }) => {
        output += data;
        onOutput?.(output);
      },
    });
    rmSync(outputs, { recursive: true });
    const progress = output.split('\n').flatMap((line) => readProgress(line) ?? []);
    return {
      ...verdict,
      output,
      steps: Object.fromEntries(progress.map(({ step, status }) => [step, status])),
    };
  }
}
