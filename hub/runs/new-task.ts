import type { Insertable } from 'kysely';
import type { Tables, TaskRow } from '../db/schema.ts';

type Place = Pick<TaskRow, 'runId' | 'position' | 'serverId' | 'serverName' | 'attempt' | 'liveBytes'>;

export function newTask(place: Place): Insertable<Tables['tasks']> {
  const { runId, position, serverId, serverName, attempt, liveBytes } = place;
  return {
    id: `${runId}-${position + 1}${attempt > 1 ? `-${attempt}` : ''}`,
    runId,
    position,
    serverId,
    serverName,
    attempt,
    liveBytes,
    status: 'queued',
    revision: 1,
    deliveries: 0,
    awaited: 0,
    receivedBytes: 0,
    outputBytes: 0,
    blobBytes: 0,
    droppedBytes: 0,
  };
}
