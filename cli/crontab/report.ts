import type { WrittenJob } from '../../shared/api/job-definition.ts';
import { plural } from '../../shared/units.ts';
import { formatTable } from '../view/table.ts';
import type { CutOver } from './cut-over.ts';
import { type Finding, formatPlace, type Place } from './findings.ts';
import type { ImportFlags } from './options.ts';
import { isEnabled, type SavedLine } from './save.ts';

/** What `--json` prints. */
export interface ImportReport {
  dryRun: boolean;
  jobs: ReportedJob[];
  cutOver: CutOver[];
  warnings: Finding[];
}

interface ReportedJob extends Place, Pick<SavedLine, 'change' | 'version' | 'diff'> {
  name: string;
  enabled: boolean;
  commentedOut: boolean;
  definition: WrittenJob;
}

export function reportedJob({
  job,
  change,
  version,
  server,
  file,
  line,
  marker,
  diff,
}: SavedLine): ReportedJob {
  const state = { enabled: isEnabled(job), commentedOut: marker !== undefined };
  return { name: job.name, change, version, ...state, server, file, line, definition: job, diff };
}

export function describeReport(report: ImportReport, flags: ImportFlags): string {
  if (report.jobs.length === 0) return 'There is nothing to import.';
  const rows = report.jobs.map(({ name, change, enabled, definition, ...place }) => {
    const [schedule] = definition.schedules ?? [];
    const times = schedule ? `${schedule.cron} ${schedule.timezone ?? 'UTC'}` : '';
    const state = enabled ? 'enabled' : 'disabled';
    return [name, change, state, times, definition.user ?? '', formatPlace(place), definition.script ?? ''];
  });
  const header = ['JOB', 'CHANGE', 'SCHEDULE', 'WHEN', 'USER', 'FROM', 'COMMAND'];
  const done = report.cutOver.flatMap(({ server, backup, error }) =>
    error ? [] : `Cut over ${server}.${backup ? ` Its crontabs as they were are in ${backup}` : ''}`,
  );
  const table = formatTable(process.stdout, header, rows, { fit: true });
  return [table, ...done, ...advice(report, flags)].join('\n');
}

function advice({ dryRun, jobs }: ImportReport, { cutOver, project }: ImportFlags): string[] {
  const underCron = jobs.filter(({ commentedOut }) => !commentedOut);
  const plan = ` ${plural(underCron.length, 'line')} would be commented out, and the schedules enabled.`;
  if (dryRun) return [`This was a dry run, and nothing was changed.${cutOver ? plan : ''}`];
  const disabled = underCron.find(({ enabled }) => !enabled);
  if (cutOver || !disabled) return [];
  if (disabled.server) return ['cron still runs these. To hand them to Drover, add --cut-over.'];
  const command = `drover schedules enable ${disabled.name}${project ? ` --project ${project}` : ''}`;
  return [`Take each line out of its crontab, and then enable its job: ${command}`];
}
