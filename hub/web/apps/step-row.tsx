import { ChevronRight, LoaderCircle, type LucideIcon } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { STEP_LABELS, type StepName } from '../../../shared/catalog/steps.ts';
import badges from '../ui/badges.module.css';
import type { Tone } from '../ui/badges.tsx';
import { classes } from '../ui/classes.ts';
import apps from './apps.module.css';
import css from './steps.module.css';

export function StepList({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <ol className={classes(apps.list, css.steps)} aria-label={label}>
      {children}
    </ol>
  );
}

interface RowProps {
  step: StepName;
  tone: Tone;
  icon: LucideIcon;
  note: string;
  /** Until they open or close it themselves. */
  isOpen: boolean;
  /** Without any, it does not open. */
  children: ReactNode;
}

/** One step of a plan, or of what is being done. */
export function StepRow({ step, tone, icon: Icon, note, isOpen, children }: RowProps): ReactNode {
  const [choice, setChoice] = useState<boolean>();
  const isShown = !!children && (choice ?? isOpen);
  const heading = (
    <>
      <Icon className={Icon === LoaderCircle ? badges.turning : undefined} />
      <span className="strong">{STEP_LABELS[step]}</span> <small>{note}</small>
    </>
  );
  return (
    <li aria-label={STEP_LABELS[step]}>
      {children ? (
        <button
          type="button"
          className={css.heading}
          data-tone={tone}
          aria-expanded={isShown}
          onClick={() => setChoice(!isShown)}
        >
          {heading}
          <ChevronRight />
        </button>
      ) : (
        <div className={css.heading} data-tone={tone}>
          {heading}
        </div>
      )}
      {isShown && <div className={css.body}>{children}</div>}
    </li>
  );
}
