import { useNavigate } from '@tanstack/react-router';
import { useStart } from '../runs/use-start.ts';

export type Header = { 'idempotency-key'?: string };

/** Starts a change to an app, once, and goes to its progress. Whoever calls `start` has asked already. */
export function useAppStart<Request>(
  send: (request: Request, header: Header) => Promise<Response>,
  { isInForm = false, onStarted }: { isInForm?: boolean; onStarted?(): void } = {},
): ReturnType<typeof useStart<Request>> {
  const navigate = useNavigate();
  return useStart(send, {
    isInForm,
    mayStart: async () => true,
    onStarted: (id) => {
      onStarted?.();
      return navigate({ to: '/installs/runs/$id', params: { id } });
    },
  });
}
