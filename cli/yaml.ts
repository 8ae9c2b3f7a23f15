/** Built into a file of its own, so that only the commands which read YAML pay for loading it. */
export { isNode, LineCounter, parseDocument, stringify } from 'yaml';
