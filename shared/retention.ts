/** The limits on what the hub keeps, and how they are put into words. */
import type { Amounts, RetentionState } from './api/retention.ts';
import { DAY, formatDuration, formatSize, GB, HOUR, MB, plural } from './units.ts';

const AGE = { kind: 'age', max: 36_500 * DAY } as const;
const SIZE = { kind: 'size', min: MB, max: 1024 * 1024 * GB, default: 10 * GB } as const;

/** `min` and `max` bind the API, not the flags. They catch `6m` meant as months, and keep the audit log from being emptied. */
export const RETENTION_LIMITS = {
  runAge: {
    ...AGE,
    min: HOUR,
    default: 90 * DAY,
    flag: '--retention-age',
    meaning: 'Runs are deleted this long after they end.',
  },
  outputSize: {
    ...SIZE,
    flag: '--retention-size',
    meaning: 'The oldest runs are deleted while all output exceeds this.',
  },
  artifactsSize: {
    ...SIZE,
    flag: '--artifacts-size',
    meaning: 'The oldest artifacts are deleted while all of them exceed this.',
  },
  auditAge: {
    ...AGE,
    min: DAY,
    default: 365 * DAY,
    flag: '--audit-age',
    meaning: 'Audit entries are deleted after this long.',
  },
} as const;

export type LimitName = keyof typeof RETENTION_LIMITS;
export const LIMIT_NAMES = Object.keys(RETENTION_LIMITS) as LimitName[];

export function formatLimit(name: LimitName, value: number): string {
  return RETENTION_LIMITS[name].kind === 'age' ? formatDuration(value) : formatSize(value);
}

/** What each limit applies to, as it stands. */
export function describeStored({ stored }: RetentionState): Record<LimitName, string> {
  return {
    runAge: plural(stored.runs, 'run'),
    outputSize: formatSize(stored.outputBytes),
    artifactsSize: `${formatSize(stored.artifactBytes)} in ${plural(stored.artifacts, 'file')}`,
    auditAge: entries(stored.auditEntries),
  };
}

/** Empty if nothing would go. */
export function describeLoss({ runs, outputBytes, artifacts, artifactBytes, auditEntries }: Amounts): string {
  const parts = [
    runs > 0 && `${plural(runs, 'run')} with ${formatSize(outputBytes)} of output`,
    artifacts > 0 && `${plural(artifacts, 'artifact')} (${formatSize(artifactBytes)})`,
    auditEntries > 0 && `${entries(auditEntries)} of the audit log`,
  ];
  return new Intl.ListFormat('en-GB').format(parts.filter((part) => part !== false));
}

function entries(count: number): string {
  return `${count} ${count === 1 ? 'entry' : 'entries'}`;
}
