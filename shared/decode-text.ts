/** Decodes a text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ends. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const encoding = isLittleEndian ? 'utf-16le' : isBigEndian ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}

/** A guess at another encoding would silently change the text. */
export function decodeStrictly(bytes: Uint8Array, source: string): string {
  const text = decodeText(bytes);
  const bad = text.search(/[\ufffd\0]/);
  if (bad < 0) return text;
  const line = text.slice(0, bad).split('\n').length;
  throw new Error(`${source} is not UTF-8 text: see line ${line}. Save it as UTF-8.`);
}
