// A file's name is any bytes. As text, those that are not UTF-8, or that would act on a display, are `\xNN`.

/** Only these are escapes, so that a name like systemd's `a\x2db` stands for itself. */
const ESCAPE = /(\\x(?:[0189a-f][0-9a-f]|7f|5c))/;
const LOOKS_ESCAPED = new RegExp(`(?=${ESCAPE.source})\\\\`, 'g');
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
/** A byte above 127, with those that must follow it in UTF-8 if they are there. */
const SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

export function nameToText(name: Buffer): string {
  return name
    .toString('latin1')
    .replace(LOOKS_ESCAPED, '\\x5c')
    .replace(SEQUENCE, (sequence) => {
      const bytes = Buffer.from(sequence, 'latin1');
      return Buffer.from(bytes.toString()).equals(bytes) ? bytes.toString() : escaped(bytes);
    })
    .replace(UNPRINTABLE, (character) => escaped(Buffer.from(character)));
}

export function textToName(text: string): Buffer {
  return Buffer.concat(
    text
      .split(ESCAPE)
      .map((piece, index) => (index % 2 ? Buffer.from(piece.slice(2), 'hex') : Buffer.from(piece))),
  );
}

function escaped(bytes: Buffer): string {
  return bytes.toString('hex').replace(/../g, '\\x$&');
}
