import { readProcess } from '../../agent/processes/process-table.ts';

/** Which of the pids in `text` still belong to a live process. */
export function survivors(text: string): number[] {
  const pids = text.match(/\d+/g)?.map(Number) ?? [];
  if (pids.length === 0) throw new Error(`There is no pid in "${text}".`);
  return pids.filter((pid) => readProcess(pid));
}

/** What `seq 1 last` prints. */
export function numbers(last: number): string {
  return Array.from({ length: last }, (_, index) => `${index + 1}\n`).join('');
}
