import { LIMITS } from '../../shared/limits.ts';

/** Tools wrap base64 at these widths. */
const BASE64_WIDTHS = [64, 76];
const BASE64_WINDOW = 16;
const BASE64_WINDOWS_UP_TO = 1024;

/** The ways in which a program is likely to print a secret, whole or line by line. */
export function formsOf(secret: Buffer): Buffer[] {
  // latin1 maps bytes to characters one to one, so this works for any bytes.
  const raw = secret.toString('latin1');
  const text = secret.toString('utf8');
  const lines = raw.split(/[\r\n]+/).map((line) => line.replace(/^[ \t]+|[ \t]+$/g, ''));
  const forms = [
    raw.replace(/[\r\n]+$/, ''),
    raw.replace(/[\r\n]+$/, '').replaceAll('\n', '\r\n'),
    ...[raw, ...lines].flatMap(shellForms),
    ...lines,
    ...jsonForms(text).map((form) => Buffer.from(form).toString('latin1')),
    ...urlForms(raw),
    ...base64Forms(secret),
  ];
  return [...new Set(forms)]
    .filter(({ length }) => length >= LIMITS.minSecretBytes)
    .map((form) => Buffer.from(form, 'latin1'));
}

/** As `set -x`, `export -p` and `printf %q` quote it. */
function shellForms(raw: string): string[] {
  if (/^\s*$|[\r\n]$/.test(raw)) return [];
  const named: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\x1b': '\\E' };
  return [
    raw.replaceAll("'", `'\\''`),
    raw.replaceAll("'", `'"'"'`),
    raw.replace(/["$`\\]/g, '\\$&'),
    asTracedWords(raw),
    raw.replace(/[ !"$&'()*,;<>?[\\\]^`{|}]/g, '\\$&'),
    raw
      .replace(/['\\]/g, '\\$&')
      .replace(/[^ -~\x80-\xff]/g, (c) => named[c] ?? `\\${c.charCodeAt(0).toString(8).padStart(3, '0')}`),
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
function jsonForms(text: string): string[] {
  const asUnicode = (c: string): string => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const plain = JSON.stringify(text).slice(1, -1);
  const ascii = plain.replace(/[^ -~]/g, asUnicode);
  return [plain, ascii, ascii.replaceAll('/', '\\/'), plain.replace(/[<>&\u2028\u2029]/g, asUnicode)];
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
  const wrapped = alone.flatMap((form) =>
    BASE64_WIDTHS.flatMap((width) => form.match(new RegExp(`.{1,${width}}`, 'g')) ?? []),
  );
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

/** Short stretches, which still match when a line break falls somewhere inside the whole. */
function windowsOf(form: string): string[] {
  const windows = [form.slice(-BASE64_WINDOW)];
  for (let at = 0; at + BASE64_WINDOW <= form.length; at += 4)
    windows.push(form.slice(at, at + BASE64_WINDOW));
  return windows;
}
