/** A file of jobs, as `drover apply` and the web app read it. */
import { readYaml, type YamlFile } from './yaml.ts';

export interface JobFile extends Pick<YamlFile, 'lineOf'> {
  name: string;
  /** Unchecked: that is for the hub. */
  jobs: unknown;
}

/** Keys that begin with `x-` are for holding anchors. */
export function readJobFile(text: string, name: string): JobFile {
  const { content, lineOf } = readYaml(text, name);
  const fields = (content?.constructor === Object ? content : {}) as Record<string, unknown>;
  const stray = Object.keys(fields).find((key) => key !== 'jobs' && !key.startsWith('x-'));
  if (stray !== undefined)
    throw new Error(
      `${name}, line ${lineOf([stray]) ?? 1}: "${stray}" is not known. The file holds "jobs:", with a list of jobs.`,
    );
  if ('jobs' in fields) return { name, jobs: fields.jobs, lineOf };
  throw new Error(`${name}, line 1: The file must hold "jobs:", with a list of jobs.`);
}

/** The hub names a field, such as jobs.0.timeout. This adds its line. */
export function explainRefusal(refusal: Error, { name, lineOf }: JobFile): Error {
  const [, field, key] = /^(jobs[\w.]*): (?:Unrecognized keys?: "([^"]*)")?/.exec(refusal.message) ?? [];
  if (!field) return refusal;
  const line = lineOf([...field.split('.'), ...(key ? [key] : [])]);
  const cause = refusal.message
    .replace(/Invalid input: expected \w+, received null\.?$/, 'It has no value. Give one, or take it out.')
    .replace(/(?<![.?])$/, '.');
  return new Error(`${name}, line ${line ?? 1}: ${cause} Nothing was saved.`);
}
