export const METRICS: string[] = [];
