import { useNavigate, useSearch } from '@tanstack/react-router';
import { ArrowLeft, Check } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import type { Earlier } from '../../../../shared/catalog/settings.ts';
import type { Setting } from '../../../../shared/catalog/template.ts';
import { Button } from '../../ui/button.tsx';
import { Form } from '../../ui/form.tsx';
import { Card, Columns } from '../../ui/layout.tsx';
import { Notice } from '../../ui/states.tsx';
import { answersOf } from './answers.ts';
import type { Drafting } from './draft.ts';
import { Review, type Sending } from './review.tsx';
import { SettingField } from './setting-field.tsx';
import { TlsFields } from './tls-fields.tsx';
import css from './wizard.module.css';

const LABELS = { configure: 'Configure', tls: 'TLS', review: 'Review the plan' };
const IDLE = { isPending: false, error: null };

type Step = keyof typeof LABELS;

interface WizardProps {
  drafting: Drafting;
  settings: readonly Setting[];
  /** Of the install that is changed. */
  earlier?: Earlier;
  sending: Sending;
  /** The first step's fields above the settings, and below them. One that is `aria-invalid` stops it. */
  above?: ReactNode;
  below?: ReactNode;
}

/** The step is in the address, so that the browser's Back goes one back. No address leads past an unseen step. */
export function Wizard({ drafting, settings, earlier, sending, above, below }: WizardProps): ReactNode {
  const navigate = useNavigate();
  const wanted = useSearch({ strict: false }).step;
  const frame = useRef<HTMLDivElement>(null);
  const [hasMoved, setMoved] = useState(false);
  const [tried, setTried] = useState<Step[]>([]);
  const { draft } = drafting;
  const answers = answersOf(settings, draft, earlier);
  const steps: Step[] = answers.tls.length > 0 ? ['configure', 'tls', 'review'] : ['configure', 'review'];
  const isSound: Record<Step, boolean> = {
    configure: answers.general.every(({ fault }) => !fault),
    tls: answers.tls.every(({ fault }) => !fault) && !answers.mismatch,
    review: false,
  };
  const step = steps.find((each) => each === wanted || !tried.includes(each) || !isSound[each]);
  const present = steps.some((each) => each === wanted) && step ? step : 'configure';
  const index = steps.indexOf(present);

  const go = (to: Step | undefined, replace = false): void => {
    const search = (old: object) => ({ ...old, step: to === 'configure' ? undefined : to });
    void navigate({ to: '.', search, replace });
  };
  // Or mending the last fault would leap to the step that the address still names.
  const isAhead = wanted !== undefined && wanted !== present;
  useEffect(() => {
    if (isAhead) go(present, true);
  });
  if (index > 0 && !hasMoved) setMoved(true);
  useEffect(() => {
    if (hasMoved) frame.current?.querySelectorAll<HTMLElement>(':scope > ol > li')[index]?.focus();
  }, [hasMoved, index]);

  const next = (): void => {
    flushSync(() => setTried([...new Set([...tried, present])]));
    const faulty = frame.current?.querySelector<HTMLElement>('[aria-invalid=true]');
    if (faulty) faulty.focus();
    else if (isSound[present]) go(steps[index + 1]);
  };
  const back = index > 0 && (
    <Button icon={ArrowLeft} onClick={() => go(steps[index - 1])}>
      Back
    </Button>
  );
  const showsFaults = tried.includes(present);
  return (
    <div ref={frame} className={css.wizard}>
      <ol className={css.trail} aria-label="Steps of the wizard">
        {steps.map((each, place) => (
          <li key={each} tabIndex={-1} aria-current={each === present ? 'step' : undefined}>
            <i>{place < index ? <Check /> : place + 1}</i> {LABELS[each]}
          </li>
        ))}
      </ol>
      <Card>
        {present === 'review' ? (
          <Review {...{ drafting, answers, sending, back }} />
        ) : (
          <Form action={IDLE} submit="Next" onSubmit={next} others={back}>
            {present === 'tls' ? (
              <TlsFields {...{ answers, showsFaults }} {...drafting} />
            ) : (
              <>
                {draft.hasLostPasswords && (
                  <Notice tone="warn">Passwords are not kept over a reload. Type yours again.</Notice>
                )}
                {above}
                {answers.general.length > 0 && (
                  <Columns min={300}>
                    {answers.general.map((answer) => (
                      <SettingField key={answer.setting.key} {...{ answer, showsFaults }} {...drafting} />
                    ))}
                  </Columns>
                )}
                {below}
              </>
            )}
          </Form>
        )}
      </Card>
    </div>
  );
}
