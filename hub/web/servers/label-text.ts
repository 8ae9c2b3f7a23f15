// Labels as they are typed: `role=web env=prod`. The hub checks the keys and values.

export function parseLabels(text: string): Record<string, string> {
  const words = text.split(/[\s,]+/).filter(Boolean);
  return Object.fromEntries(
    words.map((word) => {
      const at = word.indexOf('=');
      if (at < 1) throw new Error(`"${word}" is no label. Write it as KEY=VALUE.`);
      return [word.slice(0, at), word.slice(at + 1)];
    }),
  );
}

export function formatLabels(labels: Record<string, string>): string {
  return Object.entries(labels)
    .map(([key, value]) => `${key}=${value}`)
    .join(' ');
}

/** Only what differs, so that a label that someone else has set meanwhile stays. */
export function labelChanges(
  before: Record<string, string>,
  after: Record<string, string>,
): Record<string, string | null> {
  return Object.fromEntries([
    ...Object.keys(before).flatMap((key) => (Object.hasOwn(after, key) ? [] : [[key, null]])),
    ...Object.entries(after).filter(([key, value]) => before[key] !== value),
  ]);
}
