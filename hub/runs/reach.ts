import { sql } from 'kysely';
import type { RunReach } from '../../shared/api/run-reports.ts';
import type { Db } from '../db/schema.ts';

/** On how many servers a run is, through all the levels of a workflow. */
export async function reachOf(db: Db, runId: string): Promise<RunReach> {
  const { rows } = await sql<RunReach>`
    with recursive family (id) as (
      select cast(${runId} as text)
      union select "childId" from steps join family on steps."runId" = family.id where "childId" is not null
    )
    select
      count(distinct "serverId") as servers,
      count(distinct case when status in ('queued', 'running') then "serverId" end) as active,
      count(distinct case when status <> 'completed' then "serverId" end) as incomplete
    from tasks where "runId" in (select id from family) and "isRetried" = 0`.execute(db);
  const [row] = rows;
  return { servers: Number(row?.servers), active: Number(row?.active), incomplete: Number(row?.incomplete) };
}
