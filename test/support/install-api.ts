/** Installs through the API, of a script template that writes only in the fleet's scratch folder. */
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Install, InstallAction, InstallDetails, InstallsStarted } from '../../shared/api/installs.ts';
import type { Fleet } from './fleet.ts';
import { adminOf, type Person } from './people.ts';
import { until } from './until.ts';

/** Files in the folder `out` steer it: `hold`, `fail-VERSION`, `fail-undo` and `sick`. */
export function probeTemplate(id: string, fields: { settings?: object[]; [field: string]: unknown } = {}) {
  const script = `
    echo "$APP_VERSION" >>"$APP_OUT/starts"
    while [ -e "$APP_OUT/hold" ]; do sleep 0.05; done
    [ ! -e "$APP_OUT/fail-$APP_VERSION" ]
    printf %s "$APP_VERSION $APP_GREETING" >"$APP_OUT/app"
    printf %s "$APP_TOKEN" >"$APP_OUT/token"
    printf %s "$APP_LOGIN" >"$APP_OUT/login"
    printf %s "\${APP_EXTRA-}" >"$APP_OUT/extra"
    touch "$APP_OUT/data"
    printf 'token: %s\\n' "$APP_TOKEN"`;
  const undo = '[ ! -e "$APP_OUT/fail-undo" ]; rm -f "$APP_OUT/app"';
  return {
    ...{ id, name: 'Probe', description: 'For tests.', category: 'service', version: '1' },
    methods: [{ id: 'script', type: 'script', script, undo, purge: 'rm -f "$APP_OUT/data"' }],
    ...fields,
    settings: [
      { key: 'out', type: 'path', required: true },
      { key: 'greeting', default: 'hello' },
      { key: 'layout', type: 'choice', choices: ['a', 'b'], default: 'a', fixed: true },
      { key: 'token', type: 'password' },
      { key: 'login', type: 'password', generate: { bytes: 16, encoding: 'hex' }, reveal: true, fixed: true },
      ...(fields.settings ?? []),
    ],
  };
}

/** One app, whose name is that of its own template. */
export class Probe {
  id = '';
  readonly out: string;

  constructor(
    private readonly fleet: Fleet,
    readonly name: string,
    private readonly asker: { person?: Person; project?: string } = {},
  ) {
    this.out = join(fleet.dir, 'out', name);
    mkdirSync(this.out, { recursive: true });
  }

  /** Rejects with the code and message of a refusal. */
  async ask<Answer>(request: string, body?: object, headers?: Record<string, string>): Promise<Answer> {
    const { person = adminOf(this.fleet), project = 'default' } = this.asker;
    const inProject = `${request}${request.includes('?') ? '&' : '?'}project=${project}`;
    const { status, body: answer } = await person.ask(inProject, body, headers);
    if (status >= 400) throw new Error(`${answer.error.code}: ${answer.error.message}`);
    return answer;
  }

  async publish(fields?: Parameters<typeof probeTemplate>[1]): Promise<this> {
    await this.ask('POST /catalog', { text: JSON.stringify(probeTemplate(this.name, fields)) });
    return this;
  }

  request(settings: object = {}, fields: object = {}): object {
    return { template: this.name, settings: { out: this.out, ...settings }, ...fields };
  }

  async install(settings?: object, fields?: object, wait = 60): Promise<Install> {
    const started = await this.ask<InstallsStarted>(
      `POST /installs?wait=${wait}`,
      this.request(settings, fields),
    );
    const install = started.installs[0] as Install;
    this.id = install.id;
    return install;
  }

  async do(verb: string, body: object = {}, wait = 60): Promise<Install> {
    const { installs } = await this.ask<InstallsStarted>(
      `POST /installs/${this.id}/${verb}?wait=${wait}`,
      body,
    );
    return installs[0] as Install;
  }

  async uninstall(volumes = false): Promise<Install> {
    const { installs } = await this.ask<InstallsStarted>(
      `DELETE /installs/${this.id}?wait=60&volumes=${volumes}`,
    );
    return installs[0] as Install;
  }

  forget(): Promise<Install> {
    return this.ask(`DELETE /installs/${this.id}?forget=true`);
  }

  show(wait = 0): Promise<InstallDetails> {
    return this.ask(`GET /installs/${this.id}?wait=${wait}`);
  }

  /** As `install lost`, the oldest first. */
  async history(): Promise<string[]> {
    const { items } = await this.ask<{ items: InstallAction[] }>(`GET /install-actions?installId=${this.id}`);
    return items.map(({ kind, status }) => `${kind} ${status}`).reverse();
  }

  /** Resolves once its script has begun so many times in all. */
  async began(times: number): Promise<void> {
    await until(() => this.starts() >= times);
  }

  starts(): number {
    return (this.read('starts')?.split('\n').length ?? 1) - 1;
  }

  read(file: string): string | undefined {
    return existsSync(join(this.out, file)) ? readFileSync(join(this.out, file), 'utf8') : undefined;
  }

  set(file: string): this {
    writeFileSync(join(this.out, file), '');
    return this;
  }

  unset(file: string): this {
    rmSync(join(this.out, file));
    return this;
  }
}
