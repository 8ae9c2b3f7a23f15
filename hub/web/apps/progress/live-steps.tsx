import { Link } from '@tanstack/react-router';
import {
  CircleCheck,
  CircleDashed,
  CircleMinus,
  CircleX,
  LoaderCircle,
  type LucideIcon,
  Undo2,
} from 'lucide-react';
import { type ReactNode, useLayoutEffect, useRef } from 'react';
import type { InstallAction } from '../../../../shared/api/installs.ts';
import type { Task } from '../../../../shared/api/runs.ts';
import type { StepStatus } from '../../../../shared/catalog/steps.ts';
import { isFinal } from '../../../../shared/statuses.ts';
import { plural } from '../../../../shared/units.ts';
import { readable } from '../../ai/readable.ts';
import type { Tone } from '../../ui/badges.tsx';
import { Button } from '../../ui/button.tsx';
import { Folded } from '../../ui/layout.tsx';
import { Notice } from '../../ui/states.tsx';
import { StepList, StepRow } from '../step-row.tsx';
import css from '../steps.module.css';
import type { Printed } from './step-log.ts';
import { useStepLog } from './use-step-log.ts';

const NEAR_END_PX = 24;

const LOOKS: Record<StepStatus, { tone: Tone; icon: LucideIcon }> = {
  pending: { tone: 'plain', icon: CircleDashed },
  running: { tone: 'busy', icon: LoaderCircle },
  done: { tone: 'good', icon: CircleCheck },
  skipped: { tone: 'plain', icon: CircleMinus },
  failed: { tone: 'bad', icon: CircleX },
  undoing: { tone: 'warn', icon: LoaderCircle },
  undone: { tone: 'warn', icon: Undo2 },
};

/** `task` is missing while its run loads, and after that has been deleted. */
export function LiveSteps({ action, task }: { action: InstallAction; task: Task | undefined }): ReactNode {
  const { log, error, retry } = useStepLog(task);
  const output = (printed: Printed | undefined): ReactNode =>
    task && printed && printed.lines.length > 0 && <StepOutput printed={printed} task={task} />;
  const other = output(log.parts.other);
  return (
    <>
      {error && (
        <Notice tone="warn" action={<Button onClick={retry}>Try again</Button>}>
          The output may be behind. {error.message}
        </Notice>
      )}
      {action.steps.length > 0 && (
        <StepList label="Steps">
          {action.steps.map(({ step, status }) => {
            const words = wordsFor(status, action);
            const note = log.parts[step]?.note;
            return (
              <StepRow
                key={step}
                step={step}
                {...LOOKS[status]}
                note={note ? `${words}: ${readable(note)}` : words}
                isOpen={['running', 'undoing', 'failed'].includes(status)}
              >
                {output(log.parts[step])}
              </StepRow>
            );
          })}
        </StepList>
      )}
      {other && (
        <Folded summary="Other output" isOpen={!isFinal(action.status)}>
          {other}
        </Folded>
      )}
    </>
  );
}

function wordsFor(step: StepStatus, { status }: InstallAction): string {
  if (step === 'pending' && isFinal(status)) return 'not run';
  return step === 'failed' && status === 'cancelled' ? status : step;
}

/** It stays at its end, until they scroll up. */
function StepOutput({
  printed: { lines, dropped, start },
  task,
}: {
  printed: Printed;
  task: Task;
}): ReactNode {
  const box = useRef<HTMLPreElement>(null);
  const isAtEnd = useRef(true);
  const text = readable(lines.join('\n'));
  useLayoutEffect(() => {
    if (text && isAtEnd.current) box.current?.scrollTo({ top: box.current.scrollHeight });
  }, [text]);
  return (
    <>
      {dropped > 0 && (
        <p className="soft">
          <Link
            to="/runs/$id/output/$task"
            params={{ id: task.runId, task: task.id }}
            search={{ line: String(start) }}
          >
            See {plural(dropped, 'earlier line')}
          </Link>
        </p>
      )}
      <pre
        ref={box}
        className={css.output}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it is scrolled with the keyboard
        tabIndex={0}
        onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
          isAtEnd.current = scrollHeight - scrollTop - clientHeight < NEAR_END_PX;
        }}
      >
        {text}
      </pre>
    </>
  );
}
