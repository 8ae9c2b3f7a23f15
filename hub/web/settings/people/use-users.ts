import type { UseQueryResult } from '@tanstack/react-query';
import type { User } from '../../../../shared/api/identity.ts';
import { api, read, readAll } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';

/** Only a hub admin gets an answer. */
export function useUsers(): UseQueryResult<User[]> {
  return useAnswer(['settings', 'users'], () => readAll((query) => read(api.users.$get({ query }))), {
    enabled: useSession().me.isAdmin,
  });
}
