import { KB, MINUTE } from '../units.ts';

export const CATALOG_LIMITS = {
  /** Of the file, and of what it holds once its aliases are written out. */
  templateBytes: 256 * KB,
  /** Parsing takes time that grows with the square of these two. */
  yamlTokens: 20_000,
  yamlAliases: 100,
  depth: 32,
  faultsShown: 10,
  templatesPerProject: 100,
  detectMs: MINUTE,
};
