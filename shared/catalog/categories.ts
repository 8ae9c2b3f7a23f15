/** Apart from the schema, which the CLI's help need not load. */
export const CATEGORIES = [
  'service',
  'cli-tool',
  'development',
  'monitoring',
  'database',
  'management',
] as const;
