export const OUTPUT: string[] = [];
