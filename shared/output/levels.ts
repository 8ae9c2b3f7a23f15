/** Of structured lines, from the least to the most severe. */
export const LEVELS = ['debug', 'info', 'success', 'warning', 'error', 'critical'] as const;
export type Level = (typeof LEVELS)[number];
