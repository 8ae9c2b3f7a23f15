import type { WrittenJob } from '../../shared/api/job-definition.ts';
import type { Job, JobQuery } from '../../shared/api/jobs.ts';
import type { JobVersionRow } from '../db/job-tables.ts';

const DEFAULT_CATEGORY = 'general';

type Row = Pick<JobVersionRow, 'name' | 'definition'>;

/** What a list shows and filters by. It skips the schema, which is too slow for thousands of jobs. */
export function summaryOf(row: Row): Pick<Job, 'kind' | 'category' | 'tags'> & { description: string } {
  const written: WrittenJob = JSON.parse(row.definition);
  return {
    kind: written.steps ? 'workflow' : 'script',
    category: written.category?.trim() ?? DEFAULT_CATEGORY,
    tags: written.tags?.map((tag) => tag.trim()) ?? [],
    description: written.description ?? '',
  };
}

export function isWanted(row: Row, wanted: JobQuery): boolean {
  const { category, tags, description } = summaryOf(row);
  const search = wanted.search?.toLowerCase() ?? '';
  return (
    (wanted.category ?? category) === category &&
    (wanted.tag === undefined || tags.includes(wanted.tag)) &&
    [row.name, description, category, ...tags].some((text) => text.toLowerCase().includes(search))
  );
}
