const LABEL = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/;
const MAX_LENGTH = 253;

/**
 * A host name as DNS, nginx and a certificate have it: small ASCII letters, digits, dashes and dots. It takes what
 * people paste from a browser, and throws a sentence for anything else.
 */
export function normaliseDomain(typed: string): string {
  const bare = typed
    .replace(/\p{Cf}/gu, (mark) => (/[\u200c\u200d]/.test(mark) ? mark : ''))
    .trim()
    .replace(/^(https?:)?\/\//i, '')
    .replace(/\/$/, '');
  if (bare.includes('*')) throw new Error('It must be one host name, and not a wildcard.');
  if (/^[^/:]+:\d+$/.test(bare)) throw new Error('Leave the port out: it must be a host name alone.');
  if (/^[\w.-]+\/./.test(bare)) throw new Error('Leave the path out: an app needs a host name of its own.');
  const host = asciiHost(bare).replace(/\.$/, '');
  if (/^[\d.]+$/.test(host) || /^\[?[\da-f]*:[\da-f]*:[\da-f:.]*\]?$/i.test(bare))
    throw new Error('It must be a host name, such as app.example.com, and not an IP address.');
  if (host.length > MAX_LENGTH || !host.split('.').every((label) => LABEL.test(label)))
    throw new Error('It must be a host name, such as app.example.com.');
  return host;
}

/** Empty if it is none. The parser of URLs would drop or decode the characters that are refused first. */
function asciiHost(text: string): string {
  if (/[\s\p{Cc}%/\\?#@:]/u.test(text)) return '';
  try {
    return new URL(`http://${text}`).hostname;
  } catch {
    return '';
  }
}
