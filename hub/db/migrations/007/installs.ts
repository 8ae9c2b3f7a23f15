export const INSTALLS: string[] = [];
