import { PACKAGE_MANAGERS, type PackageManagerName } from '../../../shared/catalog/template.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { SECOND } from '../../../shared/units.ts';
import type { Script } from '../changes.ts';
import { METHOD_LIMITS } from '../methods/limits.ts';
import type { StepContext } from '../step.ts';
import { MANAGERS } from './managers.ts';
import TOOLS from './tools.sh';

const NAME = /^[A-Za-z0-9][\w.+@/-]*$/;
const SNAP_FLAG = /^--(classic|channel=[\w./-]+)$/;
const KEY_PREFIX = 'package ';

type Context = Pick<StepContext, 'look' | 'changes' | 'machine'>;

/** One package manager of one server. */
export class Packages {
  private constructor(
    readonly manager: PackageManagerName,
    private readonly context: Context,
  ) {}

  /** The system's own comes before brew and snap. */
  static async find(context: Context, among: readonly string[]): Promise<Packages | undefined> {
    for (const name of PACKAGE_MANAGERS.filter((one) => among.includes(one))) {
      const { functions, isInUse } = MANAGERS[name];
      if ((await context.look(`${functions}\n${isInUse}`)).exitCode === 0) return new Packages(name, context);
    }
    return undefined;
  }

  /** For an app. Each goes with the last app that holds it, unless it was there before. */
  async hold(entries: string[]): Promise<void> {
    const { changes, look } = this.context;
    const packages = entries.map((entry) => this.read(entry));
    for (const { name, key, command } of packages) {
      const { script, env } = this.script('', `is_settled ${name}`);
      await changes.share(key, (await look(script, env)).exitCode === 0, {
        ...this.script(`Install ${name} with ${this.manager}`, `add ${name} ${command}`),
        undo: this.script(`Remove ${name}, and what came with it`, `release ${name}`),
      });
    }
    await changes.shareOnly(
      KEY_PREFIX,
      packages.map(({ key }) => key),
    );
  }

  /** Nothing undoes this. */
  async installForGood(entry: string): Promise<void> {
    const { name, command } = this.read(entry);
    await this.context.changes.run(
      this.script(`Install ${name} with ${this.manager}`, `add_for_good ${command}`),
    );
  }

  private read(entry: string): { name: string; key: string; command: string } {
    const { manager } = this;
    const [name = '', ...flags] = entry.trim().split(/ +/);
    if (!NAME.test(name) || !flags.every((flag) => manager === 'snap' && SNAP_FLAG.test(flag)))
      throw new Error(`"${entry}" is not the name of a package`);
    const command = [MANAGERS[manager].install, ...flags, name].join(' ');
    return { name, key: `${KEY_PREFIX}${manager} ${name}`, command };
  }

  /** The functions are in a variable, so that a plan shows only the command. */
  private script(summary: string, call: string): Script {
    const state = `${this.context.machine.appsFolder}/.packages-${this.manager}`;
    const settings = `state=${shellQuote(state)} patience=${METHOD_LIMITS.packageLockMs / SECOND}`;
    return {
      summary,
      script: `eval "$DROVER_PACKAGES"\n${call}`,
      env: { DROVER_PACKAGES: [settings, MANAGERS[this.manager].functions, TOOLS].join('\n') },
    };
  }
}
