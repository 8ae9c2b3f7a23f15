import type { UseQueryResult } from '@tanstack/react-query';
import type { WrittenJob } from '../../../../shared/api/job-definition.ts';
import type { Server } from '../../../../shared/api/servers.ts';
import { LIMITS } from '../../../../shared/limits.ts';
import { parseSelector } from '../../../../shared/selector.ts';
import { api, read, readAll } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useDebounced } from '../../ui/use-debounced.ts';
import { readJob, type SavedJob } from '../saved-jobs.ts';
import { outlineOf } from '../step-outline.ts';

interface Script {
  /** Its step, if the job is a workflow. */
  path: string[];
  on: string | undefined;
  one: boolean;
  canRehearse: boolean;
}

export type Reach = (Script & { servers: Server[] })[];

/** Each script that a run would start, and the servers that match for it. Unlike a dry run, it needs no parameters. */
export function useReach(job: SavedJob, override: string): UseQueryResult<Reach> {
  const { project, name, version, definition } = job;
  const on = useDebounced(override) || definition.on;
  const ask = async (): Promise<Reach> => {
    const scripts = await scriptsIn(project, { ...definition, on });
    const selectors = new Map(scripts.map((script) => [script.on, parseSelector(script.on ?? 'all')]));
    // One request serves all of a workflow's selectors.
    const query = { project, on: selectors.size === 1 ? scripts[0]?.on : undefined };
    const servers = await readAll((page) => read(api.servers.$get({ query: { ...page, ...query } })));
    return scripts.map((script) => ({
      ...script,
      servers: servers.filter((server) => selectors.get(script.on)?.matches(server)),
    }));
  };
  return useAnswer(['reach', project, name, version, on], ask, { on: definition.steps ? [] : ['servers'] });
}

async function scriptsIn(project: string, job: WrittenJob): Promise<Script[]> {
  const saved = new Map<string, WrittenJob>();
  const scripts: Script[] = [];
  const walk = async (
    work: Pick<WrittenJob, 'on' | 'one' | 'rehearsal' | 'steps'>,
    path: string[],
  ): Promise<void> => {
    const { steps, on, one = false, rehearsal = false } = work;
    if (!steps) scripts.push({ path, on, one, canRehearse: rehearsal });
    if (!steps || path.length > LIMITS.workflowDepth) return;
    const outline = outlineOf(steps);
    for (const [index, step] of steps.entries()) {
      const { job: name } = step;
      if (name && !saved.has(name)) saved.set(name, (await readJob({ project, name })).definition);
      const own = saved.get(name ?? '') ?? step;
      await walk({ ...own, on: step.on ?? own.on ?? on, one: step.one ?? own.one }, [
        ...path,
        outline[index]?.name ?? '',
      ]);
    }
  };
  await walk(job, []);
  return scripts;
}
