export const PRESETS = [
  { label: 'Every 5 minutes', cron: '*/5 * * * *' },
  { label: 'Hourly', cron: '0 * * * *' },
  { label: 'Nightly at 02:00', cron: '0 2 * * *' },
  { label: 'Weekdays at 09:00', cron: '0 9 * * 1-5' },
  { label: 'Sundays at 03:00', cron: '0 3 * * 0' },
  { label: 'Monthly', cron: '0 0 1 * *' },
];

export function localZone(): string {
  return Intl.DateTimeFormat().resolvedOptions().timeZone;
}
