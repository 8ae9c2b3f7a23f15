import type { ComponentProps, ReactNode } from 'react';
import { Textarea } from '../ui/form.tsx';
import css from './jobs.module.css';

/** Acts as a field of one line, but keeps the line breaks of what is pasted. Shift-Enter adds one. */
export function GrowingInput(props: ComponentProps<typeof Textarea>): ReactNode {
  return (
    <Textarea
      rows={1}
      className={css.growing}
      onKeyDown={(event) => {
        const { key, shiftKey, ctrlKey, metaKey, nativeEvent } = event;
        if (key !== 'Enter' || shiftKey || ctrlKey || metaKey || nativeEvent.isComposing) return;
        event.preventDefault();
        event.currentTarget.form?.requestSubmit();
      }}
      {...props}
    />
  );
}
