/** A small file can stand for a huge template, or take long to parse. Each of these throws a sentence. */
import { CST, Lexer } from 'yaml';
import { formatSize } from '../../units.ts';
import { CATALOG_LIMITS } from '../limits.ts';

const { templateBytes, yamlTokens, yamlAliases, depth: maxDepth } = CATALOG_LIMITS;
const TOO_DEEP = `It is nested more than ${maxDepth} deep, or an alias refers to what it is part of.`;

export function requireSmallText(text: string): void {
  if (Buffer.byteLength(text) > templateBytes)
    throw new Error(`It is over the limit of ${formatSize(templateBytes)}.`);
  let [tokens, aliases, brackets, dashes] = [0, 0, 0, 0];
  let isScalarText = false;
  for (const token of new Lexer().lex(text)) {
    const type: string | null = isScalarText ? null : CST.tokenType(token);
    isScalarText = type === 'scalar';
    if (type !== 'space' && type !== 'newline' && !isScalarText && ++tokens > yamlTokens)
      throw new Error(`It has more than ${yamlTokens} keys, values and signs. Split it into several apps.`);
    if (type === 'alias' && ++aliases > yamlAliases)
      throw new Error(`It has more than ${yamlAliases} aliases.`);
    if (type === 'newline') dashes = 0;
    if (type === 'seq-item-ind' && ++dashes > maxDepth) throw new Error(TOO_DEEP);
    if (/^flow-(map|seq)-end$/.test(type ?? '')) brackets--;
    if (/^flow-(map|seq)-start$/.test(type ?? '') && ++brackets > maxDepth) throw new Error(TOO_DEEP);
  }
}

/** It must also be what JSON can carry to a server. */
export function requireSmallData(content: unknown): void {
  let bytes = 0;
  const measure = (value: unknown, depth: number): void => {
    if (depth > maxDepth) throw new Error(TOO_DEEP);
    bytes += typeof value === 'string' ? Buffer.byteLength(value) + 1 : 1;
    if (bytes > templateBytes)
      throw new Error(`With its aliases written out, it is over the limit of ${formatSize(templateBytes)}.`);
    if (typeof value === 'number' && !Number.isFinite(value))
      throw new Error('It has .inf or .nan, which JSON cannot carry. Put that in quotes.');
    if (value === null || typeof value !== 'object') return;
    if (!Array.isArray(value) && Object.getPrototypeOf(value) !== Object.prototype)
      throw new Error('It has a value with a tag, such as !!binary. Write that as text.');
    for (const item of Array.isArray(value) ? value : Object.entries(value).flat()) measure(item, depth + 1);
  };
  measure(content, 0);
}
