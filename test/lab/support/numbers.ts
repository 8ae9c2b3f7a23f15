/** What `seq FIRST LAST` prints. */
export function numbers(first: number, last: number): string {
  return Array.from({ length: last - first + 1 }, (_, index) => `${first + index}\n`).join('');
}

/** Where two long texts part, or nothing if they are equal. A diff of megabytes would take minutes to print. */
export function difference(actual: string, wanted: string): string | undefined {
  if (actual === wanted) return undefined;
  let at = 0;
  while (actual[at] === wanted[at]) at++;
  const around = (text: string): string => JSON.stringify(text.slice(Math.max(0, at - 20), at + 120));
  return `At ${at} of ${wanted.length} there is ${around(actual)}, and not ${around(wanted)}.`;
}
