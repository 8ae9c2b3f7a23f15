/** `web-1, web-2 and 48 more`. */
export function listNames(names: string[], most = 8): string {
  if (names.length <= most + 1) return names.join(', ');
  return `${names.slice(0, most).join(', ')} and ${names.length - most} more`;
}
