import { useNavigate } from '@tanstack/react-router';
import { useRef, useState } from 'react';
import type { RunRequestInput } from '../../../shared/api/runs.ts';
import { api, HubError } from '../client/api.ts';
import { useAction } from '../client/use-action.ts';
import { toast } from '../ui/toast.tsx';

type Send<Request> = (request: Request, header: { 'idempotency-key': string }) => Promise<Response>;

export const postRun: Send<RunRequestInput> = (json, header) => api.runs.$post({ query: {}, header, json });

interface StartOptions<Request> {
  isInForm?: boolean;
  mayStart(request: Request): Promise<boolean>;
  /** In place of going to its page. The view stays, so the same request can then start another. */
  onStarted?(id: string): unknown;
}

interface Starter<Request> {
  /** With `isConfirmed`, nothing is asked: they have just seen where it will run. */
  start(request: Request, isConfirmed?: boolean): void;
  isPending: boolean;
  error: Error | null;
  reset(): void;
}

/**
 * Starts a run and goes to it. While the view stays, the same request has the same key,
 * so that neither a double click nor a second try after a lost answer starts another.
 */
export function useStart<Request>(
  send: Send<Request>,
  { isInForm = false, mayStart, onStarted }: StartOptions<Request>,
): Starter<Request> {
  const navigate = useNavigate();
  const [keys] = useState(() => new Map<string, string>());
  // The second click of two can come before the button is drawn disabled.
  const isUnderWay = useRef(false);
  const askAndSend = async ([request, isConfirmed]: [Request, boolean]): Promise<string | undefined> => {
    if (!isConfirmed && !(await mayStart(request))) return undefined;
    const content = JSON.stringify(request);
    const key = keys.get(content) ?? newKey();
    keys.set(content, key);
    try {
      const response = await send(request, { 'idempotency-key': key });
      // What installs an app answers with more than its run.
      const { id, runId = id } = await response.json();
      if (response.status === 200) toast('It had already been started. This is that run.');
      if (onStarted) keys.delete(content);
      return runId;
    } catch (error) {
      if (error instanceof HubError && error.code !== 'NO_ANSWER') throw error;
      throw new Error(
        'The hub did not answer, so it may have started. Try again here: it will not run twice.',
      );
    }
  };
  const { mutate, isPending, error, reset } = useAction(askAndSend, {
    isInForm,
    onDone: (id) => id && (onStarted ? onStarted(id) : navigate({ to: '/runs/$id', params: { id } })),
  });
  const start = (request: Request, isConfirmed = false): void => {
    if (isUnderWay.current) return;
    isUnderWay.current = true;
    const onSettled = (): void => {
      isUnderWay.current = false;
    };
    mutate([request, isConfirmed], { onSettled });
  };
  return { start, isPending, error, reset: () => isUnderWay.current || reset() };
}

/** `crypto.randomUUID` is missing over plain HTTP. */
function newKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join('-');
}
