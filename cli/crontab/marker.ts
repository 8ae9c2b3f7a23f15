/** What the cut-over puts before a line: it makes a comment of it, and says which job took its place. */
export interface Marker {
  project: string;
  job: string;
  /** The job's version while it waited to be enabled. A job still at this one was interrupted. */
  version: number;
}

export function formatMarker({ project, job, version }: Marker): string {
  return `#drover:${project}/${job}@${version} `;
}

export function takeMarker(line: string): { marker?: Marker; rest: string } {
  const match = /^#drover:([\w-]+)\/([\w.-]+)@(\d+) (.*)$/s.exec(line);
  if (!match) return { rest: line };
  const [, project = '', job = '', version, rest = ''] = match;
  return { marker: { project, job, version: Number(version) }, rest };
}
