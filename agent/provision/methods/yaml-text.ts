import { stringify } from 'yaml';

/** What JSON leaves as it is, and YAML 1.1 refuses or takes for the end of a line. */
const UNPRINTABLE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** It reads the same in YAML 1.1 and 1.2, since every text is in quotes and on one line. */
export function yamlText(data: unknown): string {
  const text = stringify(data, {
    compat: 'yaml-1.1',
    defaultStringType: 'QUOTE_DOUBLE',
    defaultKeyType: 'PLAIN',
    doubleQuotedAsJSON: true,
    aliasDuplicateObjects: false,
    lineWidth: 0,
  });
  return text.replace(UNPRINTABLE, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
