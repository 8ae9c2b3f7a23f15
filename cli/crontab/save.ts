import type { WrittenJob } from '../../shared/api/job-definition.ts';
import type { Applied, Job } from '../../shared/api/jobs.ts';
import { canonicalJson } from '../../shared/canonical-json.ts';
import { LIMITS } from '../../shared/limits.ts';
import { type HubClient, HubRefusal } from '../client/hub-client.ts';
import type { Findings } from './findings.ts';
import { shortHash } from './job-name.ts';
import type { ImportedLine } from './to-jobs.ts';

const TAG = 'crontab';

export interface Project {
  hub: HubClient;
  project: string;
}

/** A line, with its job as the hub now has it, or would after a dry run. */
export interface SavedLine extends ImportedLine {
  /** `kept`: the hub's job differs from the line, and is in use or has been edited. */
  change: Applied['jobs'][number]['change'] | 'kept';
  version: number;
  diff: string;
}

export function isEnabled({ schedules = [] }: WrittenJob): boolean {
  return schedules.some(({ enabled = true }) => enabled);
}

/** A job carries this as a tag, so that a later import can tell whether anyone has edited it. */
function fingerprint({ description: _text, tags: _tags, schedules = [], ...job }: WrittenJob): string {
  const times = schedules.map(({ enabled: _enabled, ...schedule }) => schedule);
  return `imported:${shortHash(canonicalJson({ ...job, times }))}`;
}

export async function listJobs({ hub, project }: Project): Promise<Map<string, Job>> {
  return new Map((await hub.list<Job>('/jobs', { project })).map((job) => [job.name, job]));
}

/** Saves all the jobs that are new or out of date, or none. Their schedules are disabled. */
export async function saveJobs(
  target: Project,
  lines: ImportedLine[],
  dryRun: boolean,
  findings: Findings,
): Promise<SavedLine[]> {
  const byName = await listJobs(target);
  const saved = lines
    .map((line) => apartFromOtherFiles(line, byName))
    .flatMap((line) => {
      const isElsewhere = line.marker && line.marker.project !== target.project;
      if (isElsewhere) findings.warn(line, `It was cut over to the project ${line.marker?.project}.`);
      return isElsewhere ? [] : (reconcile(line, byName.get(line.job.name), findings) ?? []);
    });
  findings.requireNoErrors();
  warnOfForerunners(saved, byName, findings);
  const changed = saved.filter(({ change }) => change === 'created' || change === 'updated');
  if (changed.length === 0) return saved;
  if (changed.length > LIMITS.jobsPerApply)
    throw new Error(`That is ${changed.length} jobs. Import at most ${LIMITS.jobsPerApply} at a time.`);

  const applied = await applyLines(target, changed, dryRun).catch((error) => {
    const [, index, message] = /^jobs\.(\d+)\.?(.*?)(?: jobs\.\d.*)?$/s.exec(error.message) ?? [];
    if (error instanceof HubRefusal && message) findings.error(changed[Number(index)] ?? {}, message);
    findings.requireNoErrors();
    throw error;
  });
  for (const warning of applied.warnings) findings.warn({}, warning);
  return saved.map((line) => {
    const { version, diff } = applied.jobs.find(({ name }) => name === line.job.name) ?? line;
    return { ...line, version, diff };
  });
}

/** Refused if any of the jobs is no longer at the version that its line has. */
export function applyLines({ hub, project }: Project, lines: SavedLine[], dryRun = false): Promise<Applied> {
  const ifVersions = Object.fromEntries(lines.map(({ job, version }) => [job.name, version]));
  const jobs = lines.map(({ job }) => job);
  return hub.call('/apply', { method: 'POST', body: { project, jobs, ifVersions, dryRun } });
}

/** Two files may have the same line under different settings. Neither may take the other's job. */
function apartFromOtherFiles(line: ImportedLine, jobs: Map<string, Job>): ImportedLine {
  if (line.server !== undefined) return line;
  const originOf = (job?: WrittenJob): string | undefined =>
    /^From (.*?): /s.exec(job?.description ?? '')?.[1];
  const origin = originOf(line.job) ?? '';
  const name = `${line.job.name}-${shortHash(origin)}`;
  const holder = jobs.get(line.job.name)?.definition as WrittenJob | undefined;
  const isAnothers =
    (originOf(holder) ?? origin) !== origin && !holder?.tags?.includes(fingerprint(line.job));
  return isAnothers || jobs.has(name) ? { ...line, job: { ...line.job, name } } : line;
}

function reconcile(line: ImportedLine, existing: Job | undefined, findings: Findings): SavedLine | undefined {
  const { name } = line.job;
  const wanted = { ...line, job: { ...line.job, tags: [TAG, fingerprint(line.job)] }, diff: '' };
  if (!existing) {
    if (!line.marker) return { ...wanted, change: 'created', version: 0 };
    findings.warn(line, `It was cut over to the job ${name}, which has been deleted. It runs nowhere.`);
    return undefined;
  }
  const job = existing.definition as WrittenJob;
  const present = { ...line, job, version: existing.version, diff: '' };
  if (fingerprint(job) === fingerprint(line.job)) return { ...present, change: 'unchanged' };
  if (line.marker) return { ...present, change: 'kept' };
  if (!existing.tags.includes(TAG)) {
    findings.error(line, `Its name, ${name}, belongs to a job without the tag "${TAG}". Rename that job.`);
    return undefined;
  }
  const isEdited = !existing.tags.includes(fingerprint(job));
  if (isEdited || isEnabled(job)) {
    findings.warn(
      line,
      `The job ${name} differs, and stays as it is: it was ${isEdited ? 'edited' : 'enabled'}.`,
    );
    return { ...present, change: 'kept' };
  }
  const tags = existing.tags.map((tag) => (tag === fingerprint(job) ? fingerprint(line.job) : tag));
  return { ...present, job: { ...line.job, tags }, change: 'updated' };
}

/** A line whose times have changed makes a new job, and the job of its old times goes on. */
function warnOfForerunners(lines: SavedLine[], jobs: Map<string, Job>, findings: Findings): void {
  const names = new Set(lines.map(({ job }) => job.name));
  const others = [...jobs.values()]
    .map(({ definition }) => definition as WrittenJob)
    .filter((job) => !names.has(job.name) && isEnabled(job));
  for (const line of lines.filter(({ change }) => change === 'created')) {
    const twin = others.find(({ on, script }) => on === line.job.on && script === line.job.script);
    if (twin) findings.warn(line, `The job ${twin.name} runs the same command there, and stays enabled.`);
  }
}
