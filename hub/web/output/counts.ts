const NUMBER = new Intl.NumberFormat('en');

/** `2,000,000`. */
export function formatCount(count: number): string {
  return NUMBER.format(count);
}

export function countLines(count: number, kind = ''): string {
  return `${formatCount(count)} ${kind && `${kind} `}line${count === 1 ? '' : 's'}`;
}
