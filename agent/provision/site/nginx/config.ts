/** A server's whole nginx configuration, as `nginx -T` prints it. */
import { posix } from 'node:path';
import { type Directive, named, parseDirectives } from './syntax.ts';

export class NginxConfig {
  readonly mainFile: string;
  /** With what each `include` stands for in its place. */
  readonly directives: Directive[];

  /** The main file is the first. */
  constructor(readonly files: ReadonlyMap<string, string>) {
    this.mainFile = [...files.keys()][0] as string;
    this.directives = this.expand(this.parse(this.mainFile), [this.mainFile]);
  }

  static fromDump(dump: string): NginxConfig {
    const [, ...parts] = dump.split(/^# configuration file (\/.*):\n/m);
    const files = new Map<string, string>();
    let current: string | undefined;
    for (let index = 0; index < parts.length; index += 2) {
      const [path, text] = parts.slice(index, index + 2) as [string, string];
      // A file that was pasted from such a dump has a heading of its own.
      if (current === undefined || !(files.has(path) || files.get(current) === '')) current = path;
      files.set(current, (files.get(current) ?? '') + text);
    }
    return new NginxConfig(new Map([...files].map(([path, text]) => [path, text.replace(/\n$/, '')])));
  }

  get folder(): string {
    return posix.dirname(this.mainFile);
  }

  get http(): Directive | undefined {
    return named(this.directives, 'http')[0];
  }

  /** As it would be if that file were there. */
  with(path: string, text: string): NginxConfig {
    return new NginxConfig(new Map(this.files).set(path, text));
  }

  /** A main file that loads all the same, but with `text` at the end of `http`, and without the file `replaced`. */
  trial(replaced: string, text: string): string {
    const write = (file: string): string => {
      const source = this.files.get(file) as string;
      let [written, position] = ['', 0];
      const splice = (start: number, end: number, replacement: string): void => {
        written += `${source.slice(position, start)}\n${replacement}\n`;
        position = end;
      };
      const visit = (directive: Directive): void => {
        if (directive.name === 'include') {
          const paths = this.included(directive).filter((path) => path !== replaced);
          splice(directive.start, directive.end, paths.map(write).join('\n'));
        } else if (directive.name === 'http') {
          directive.block?.forEach(visit);
          splice(directive.end - 1, directive.end - 1, text);
        }
      };
      this.parse(file).forEach(visit);
      return written + source.slice(position);
    };
    return write(this.mainFile);
  }

  private parse(file: string): Directive[] {
    return parseDirectives(this.files.get(file) ?? '', file);
  }

  private expand(directives: Directive[], within: string[]): Directive[] {
    return directives.flatMap((directive) => {
      if (directive.block) return [{ ...directive, block: this.expand(directive.block, within) }];
      if (directive.name !== 'include') return [directive];
      const paths = this.included(directive).filter((path) => !within.includes(path));
      return paths.flatMap((path) => this.expand(this.parse(path), [...within, path]));
    });
  }

  private included({ args: [pattern = ''] }: Directive): string[] {
    const absolute = pattern.startsWith('/') ? pattern : `${this.folder}/${pattern}`;
    if (!/[*?[]/.test(absolute)) return this.files.has(absolute) ? [absolute] : [];
    const wildcards: Record<string, string> = { '*': '[^/]*', '?': '[^/]' };
    const source = absolute.replace(/\[[^\]]+\]|\W/g, (part) =>
      part.length > 1 ? part.replace('[!', '[^') : (wildcards[part] ?? `\\${part}`),
    );
    const matcher = new RegExp(`^${source}$`);
    return [...this.files.keys()].filter((path) => matcher.test(path)).sort();
  }
}
