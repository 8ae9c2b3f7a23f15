export const RUNS: string[] = [];
