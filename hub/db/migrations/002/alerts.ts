export const ALERTS: string[] = [];
