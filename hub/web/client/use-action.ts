import { type UseMutationResult, useMutation } from '@tanstack/react-query';
import { toast } from '../ui/toast.tsx';
import { refresh } from './queries.ts';

interface ActionOptions<Result, Input> {
  /** Said when it has worked. */
  done?: string | ((result: Result, input: Input) => string);
  onDone?(result: Result, input: Input): unknown;
  /** The caller shows `error` itself, as a Form does. Otherwise a message pops up. */
  isInForm?: boolean;
}

/** A change, made through the hub. Start it with `mutate`. */
export function useAction<Result, Input = void>(
  act: (input: Input) => Promise<Result>,
  { done, onDone, isInForm }: ActionOptions<Result, Input> = {},
): UseMutationResult<Result, Error, Input> {
  return useMutation({
    mutationFn: act,
    onSuccess: async (result, input) => {
      if (done) toast(typeof done === 'string' ? done : done(result, input));
      await onDone?.(result, input);
      void refresh(['all']);
    },
    onError: ({ message }) => {
      if (!isInForm) toast(message, 'bad');
    },
  });
}
