import { Command, InvalidArgumentError, type Option } from 'commander';
import { errorCode, errorMessage, isDiskFull } from '../shared/errors.ts';
import { printable } from '../shared/output/clean.ts';

/** Ends the program with a message and an exit code of its own. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly exitCode: number,
  ) {
    super(message);
  }
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** Makes a parser that throws into one whose message commander shows beside the flag. */
export function flagValue<Value>(parse: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(errorMessage(error));
    }
  };
}

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Write a whole number, 1 or more.');
  return Number(text);
}

/** For a flag that may be repeated, such as `--label role=web`. */
export function keyValues(text: string, before: Record<string, string> = {}): Record<string, string> {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write it as KEY=VALUE.');
  return { ...before, [text.slice(0, at)]: text.slice(at + 1) };
}

/** A group's listing is its default command, so a misspelt subcommand would arrive there as an argument. */
export function listCommand(group: Command): Command {
  return group
    .command('list', { isDefault: true })
    .allowExcessArguments()
    .hook('preAction', ({ args: [word] }) => {
      if (word) group.error(`error: unknown command '${word}'. See: drover ${group.name()} --help`);
    });
}

/** A command in which every flag has its `DROVER_*` variable. */
export class Program extends Command {
  override createCommand(name?: string): Command {
    return new Program(name);
  }

  override addOption(option: Option): this {
    const name = option.envVar ?? `DROVER_${option.name().toUpperCase().replaceAll('-', '_')}`;
    // Commander takes any value for "on", and DROVER_INSECURE_HTTP=false must not mean that.
    const unset = option.required ? /^$/ : /^(|0|false|no|off)$/i;
    if (unset.test(process.env[name] ?? '')) delete process.env[name];
    return super.addOption(option.env(name));
  }
}

export async function runProgram(program: Command): Promise<void> {
  // A reader such as `head` has seen enough.
  process.stdout.on('error', (error) => (errorCode(error) === 'EPIPE' ? process.exit(141) : fail(error)));
  await program.parseAsync().catch(fail);
}

function fail(error: unknown): never {
  const message = isDiskFull(error) ? `The disk is full (${errorMessage(error)}).` : errorMessage(error);
  process.stderr.write(`drover: ${printable(message)}\n`);
  process.exit(error instanceof Failure ? error.exitCode : 1);
}
