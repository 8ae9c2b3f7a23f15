import { LIMITS } from '../../shared/limits.ts';

/** Tools wrap base64 at these widths. */
const BASE64_WIDTHS = [64, 76];
const BASE64_WINDOW = 16;
const BASE64_WINDOWS_UP_TO = 1024;

/** A line of a JSON file that is one of these tells nothing, and masking it would spoil other output. */
const EMPTY_WORDS = /^(true|false|null),?$/;

/** The ways in which a program is likely to print a secret, whole or line by line. */
export function formsOf(secret: Buffer): Buffer[] {
  // latin1 maps bytes to characters one to one, so this works for any bytes.
  const raw = secret.toString('latin1');
  // A file usually ends in a newline, and the program that reads it usually drops that.
  const wholes = [...new Set([raw.replace(/[\r\n]+$/, ''), trim(raw)])];
  const lines = raw
    .split(/[\r\n]+/)
    .map(trim)
    .filter((line) => !EMPTY_WORDS.test(line));
  const forms = [
    ...wholes.flatMap((whole) => [
      whole,
      whole.replaceAll('\n', '\r\n'),
      ...jsonForms(whole),
      ...urlForms(whole),
    ]),
    ...[...wholes, ...lines].flatMap((text) => [text, ...shellForms(text)]),
    ...[...new Set([raw, ...wholes])].flatMap((whole) => base64Forms(Buffer.from(whole, 'latin1'))),
  ];
  // A structured log line is JSON, and its message may hold the secret in any of these forms.
  return [...new Set([...forms, ...forms.map(inJsonString)])]
    .filter(({ length }) => length >= LIMITS.minSecretBytes)
    .map((form) => Buffer.from(form, 'latin1'));
}

/** Bytes that are not ASCII pass unchanged. */
function inJsonString(form: string): string {
  return JSON.stringify(form).slice(1, -1);
}

function trim(text: string): string {
  return text.replace(/^[ \t\r\n]+|[ \t\r\n]+$/g, '');
}

/** As `set -x`, `export -p` and `printf %q` quote it, in a UTF-8 locale and in the C one, and as Python shows bytes. */
function shellForms(raw: string): string[] {
  const named: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
  const octal = (c: string): string => named[c] ?? `\\${c.charCodeAt(0).toString(8).padStart(3, '0')}`;
  const hex = (c: string): string => named[c] ?? `\\x${c.charCodeAt(0).toString(16).padStart(2, '0')}`;
  const backslashed = raw.replace(/['\\]/g, '\\$&');
  return [
    raw.replaceAll("'", `'\\''`),
    raw.replaceAll("'", `'"'"'`),
    raw.replace(/["$`\\]/g, '\\$&'),
    asTracedWords(raw),
    raw.replace(/[ !"$&'()*,;<>?[\\\]^`{|}]/g, '\\$&'),
    backslashed.replace(/[^ -~\x80-\xff]/g, octal),
    backslashed.replace(/[^ -~]/g, octal),
    backslashed.replace(/[^ -~]/g, hex),
    raw.replaceAll('\\', '\\\\'),
  ];
}

/** An unquoted variable is split into words, and `set -x` quotes each one that needs it. */
function asTracedWords(raw: string): string {
  const quote = (word: string): string =>
    /^[~#]|[!"$&'()*;<>?[\\\]^`{|}]/.test(word) ? `'${word.replaceAll("'", `'\\''`)}'` : word;
  return raw
    .split(/[ \t\n]+/)
    .filter(Boolean)
    .map(quote)
    .join(' ')
    .replace(/^'|'$/g, '');
}

/** JavaScript escapes the least, Python all that is not ASCII, PHP also slashes, and Go also what HTML minds. */
function jsonForms(raw: string): string[] {
  const asUnicode = (c: string): string => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const escaped = (text: string): string => JSON.stringify(text).slice(1, -1);
  const plain = escaped(Buffer.from(raw, 'latin1').toString());
  const ascii = plain.replace(/[^ -~]/g, asUnicode);
  const once = [plain, ascii, ascii.replaceAll('/', '\\/'), plain.replace(/[<>&\u2028\u2029]/g, asUnicode)];
  // Logs often hold JSON inside JSON.
  return [...once, escaped(plain), escaped(ascii)].map((form) => Buffer.from(form).toString('latin1'));
}

/** Encoders differ in what they leave alone, in how they write a space, and in the case of their digits. */
function urlForms(raw: string): string[] {
  const escaped = [
    /[^\w.~-]/g,
    /[^\w.~/-]/g,
    /[^\w.*-]/g,
    /[^\w.-]/g,
    /[^\w.!~*'()-]/g,
    /[^\w.!~*'();/?:@&=+$,#-]/g,
  ];
  return escaped.flatMap((pattern) => {
    const upper = raw.replace(
      pattern,
      (c) => `%${c.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
    );
    return [upper, upper.replaceAll('%20', '+'), upper.replace(/%../g, (code) => code.toLowerCase())];
  });
}

function base64Forms(secret: Buffer): string[] {
  const alone = [secret, Buffer.concat([secret, Buffer.from('\n')])].map((bytes) => bytes.toString('base64'));
  const wrapped = alone.flatMap((form) => BASE64_WIDTHS.flatMap((width) => linesOf(form, width)));
  // Inside a longer text, such as `user:secret`, it has one of three alignments. These characters depend on it alone.
  const inside = [0, 1, 2].map((shift) =>
    Buffer.concat([Buffer.alloc(shift), secret])
      .toString('base64')
      .slice(Math.ceil((shift * 4) / 3), Math.floor(((shift + secret.length) * 4) / 3)),
  );
  const urlSafe = [...inside, secret.toString('base64url')].map((form) =>
    form.replaceAll('+', '-').replaceAll('/', '_'),
  );
  return [
    ...alone,
    ...wrapped,
    ...inside,
    ...urlSafe,
    ...(secret.length <= BASE64_WINDOWS_UP_TO ? inside.flatMap(windowsOf) : []),
  ];
}

/** A short last line is looked for only behind the line before it. Alone, it would match innocent output. */
function linesOf(form: string, width: number): string[] {
  const lines = form.match(new RegExp(`.{1,${width}}`, 'g')) ?? [];
  return lines.flatMap((line, index) => {
    const before = line.length < BASE64_WINDOW ? lines[index - 1] : undefined;
    return before ? [`${before}\n${line}`, `${before}\r\n${line}`] : line;
  });
}

/** Short stretches, which still match when a line break falls somewhere inside the whole. */
function windowsOf(form: string): string[] {
  const windows = [form.slice(-BASE64_WINDOW)];
  for (let at = 0; at + BASE64_WINDOW <= form.length; at += 4)
    windows.push(form.slice(at, at + BASE64_WINDOW));
  return windows;
}
