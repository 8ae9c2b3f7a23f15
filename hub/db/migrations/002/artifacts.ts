export const ARTIFACTS: string[] = [];
