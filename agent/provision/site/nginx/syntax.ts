/** nginx's configuration language. What is read here has passed `nginx -t`, or is about to be given to it. */
import { fill, type Values } from '../../../../shared/catalog/placeholders.ts';

export interface Directive {
  name: string;
  args: string[];
  file: string;
  /** Offsets in its file: of its first character, and just past its `;` or `}`. */
  start: number;
  end: number;
  block?: Directive[];
}

/** A comment, a sign, or a word. Within a bare word, `#`, `}` and quotes mean nothing. */
const TOKEN = /#[^\n]*|[;{}]|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|(?:\\.|\$\{|[^ \t\r\n;{])+/gs;
const ESCAPES: Record<string, string> = { t: '\t', r: '\r', n: '\n' };

function unquote(token: string): string {
  const inner = /^["']/.test(token) ? token.slice(1, -1) : token;
  return inner.replace(/\\(["'\\trn])/g, (_, character: string) => ESCAPES[character] ?? character);
}

export function parseDirectives(text: string, file: string): Directive[] {
  const tokens = new RegExp(TOKEN);
  const readBlock = (): Directive[] => {
    const directives: Directive[] = [];
    let words: RegExpExecArray[] = [];
    for (let token = tokens.exec(text); token && token[0] !== '}'; token = tokens.exec(text)) {
      if (token[0].startsWith('#')) continue;
      if (token[0] !== ';' && token[0] !== '{') {
        words.push(token);
        continue;
      }
      const [name = '', ...args] = words.map(([word]) => unquote(word));
      const isLua = name.endsWith('_by_lua_block');
      if (isLua) tokens.lastIndex = pastBraces(text, token.index);
      const inner = token[0] === '{' && !isLua ? { block: readBlock() } : {};
      // A block that is never closed has used up the text.
      if (tokens.lastIndex === 0) tokens.lastIndex = text.length;
      directives.push({
        name,
        args,
        file,
        start: (words[0] ?? token).index,
        end: tokens.lastIndex,
        ...inner,
      });
      words = [];
    }
    return directives;
  };
  return readBlock();
}

function pastBraces(text: string, opening: number): number {
  let depth = 0;
  for (const { 0: brace, index } of text.slice(opening).matchAll(/[{}]/g)) {
    depth += brace === '{' ? 1 : -1;
    if (depth === 0) return opening + index + 1;
  }
  return text.length;
}

export function named(directives: Directive[] | undefined, name: string): Directive[] {
  return (directives ?? []).filter((directive) => directive.name === name);
}

/** One argument. nginx has no way to escape `$`, which starts a variable in most directives. */
export function nginxWord(text: string): string {
  if (/^[\w./:@=+,-]+$/.test(text)) return text;
  return `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r')}"`;
}

/** Fills a template's own directives. A value stays within the argument in which its placeholder stands. */
export function fillDirectives(text: string, values: Values): string {
  const held: string[] = [];
  const marked = fill(text, values, (value, key) => {
    if (/[$\0]/.test(value)) throw new Error(`${key} goes into the nginx site, where it cannot hold a "$"`);
    return `\0${held.push(value) - 1}\0`;
  });

  let isName = true;
  return marked.replace(TOKEN, (token) => {
    if (token.startsWith('#')) return token.replace(/\0\d+\0/g, '…');
    const wasName = isName;
    isName = /^[;{}]$/.test(token);
    if (!token.includes('\0')) return token;
    if (wasName)
      throw new Error("in the template's proxy.directives, a setting stands for a directive's name");
    return nginxWord(unquote(token).replace(/\0(\d+)\0/g, (_, index) => held[Number(index)] as string));
  });
}
