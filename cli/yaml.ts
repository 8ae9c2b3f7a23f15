/** Built into a file of its own, so that only the commands which read YAML pay for loading it. */
import { type Document, isPair, visit } from 'yaml';

export { isNode, LineCounter, parseDocument, stringify } from 'yaml';

/** The fields whose values reach a script as text. */
const TEXT_FIELDS = ['default', 'options', 'env', 'user', 'name'];

/** YAML would read the version 1.10 as 1.1, and 010 as 10. */
export function keepValuesAsWritten(document: Document): void {
  visit(document, {
    Scalar(place, scalar, ancestors) {
      const isText = ancestors.some((node) => isPair(node) && TEXT_FIELDS.includes(String(node.key)));
      if (isText && place !== 'key' && ['number', 'boolean'].includes(typeof scalar.value))
        scalar.value = scalar.source;
    },
  });
}
