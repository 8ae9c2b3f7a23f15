import type { ClientFlags } from '../client/connection.ts';
import type { PeriodFlags } from '../program.ts';

export type SearchFlags = ClientFlags &
  PeriodFlags &
  Partial<Record<'project' | 'job' | 'status' | 'server' | 'command', string>> & { ignoreCase?: boolean };

export async function searchRuns(_text: string, _flags: SearchFlags): Promise<void> {}
