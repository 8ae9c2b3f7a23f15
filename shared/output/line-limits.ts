/** Bounds on reading output by line. They are apart from the schemas, so that a browser can have them without zod. */
export const LINE_LIMITS = {
  linesPerPage: 1000,
  rangesPerPage: 250,
  matchesPerPage: 1000,
  searchLength: 1000,
  foldsOfEachKind: 1000,
} as const;
