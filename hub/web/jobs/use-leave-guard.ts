import { useBlocker } from '@tanstack/react-router';
import { confirm } from '../ui/confirm.tsx';

/** Asks before unsaved work is left. To leave after saving, navigate with `ignoreBlocker`. */
export function useLeaveGuard(isUnsaved: boolean): void {
  useBlocker({
    disabled: !isUnsaved,
    shouldBlockFn: async ({ current, next }) =>
      current.pathname !== next.pathname &&
      !(await confirm({
        title: 'Leave without saving?',
        body: 'Your changes will be lost.',
        yes: 'Discard',
      })),
  });
}
