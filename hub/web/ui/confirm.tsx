import type { ReactNode } from 'react';
import { Store, useStore } from '../client/store.ts';
import { Button } from './button.tsx';
import { Dialog } from './dialog.tsx';
import { Row } from './layout.tsx';

interface Question {
  title: string;
  /** What follows from it, and on how many servers. */
  body: ReactNode;
  /** The button, as a verb. */
  yes: string;
}

const asked = new Store<(Question & { answer(isYes: boolean): void }) | undefined>(undefined);

/** Asks before something that cannot be undone. The focus starts on the way back. */
export function confirm(question: Question): Promise<boolean> {
  asked.value?.answer(false);
  return new Promise((resolve) => {
    const answer = (isYes: boolean): void => {
      asked.set(undefined);
      resolve(isYes);
    };
    asked.set({ ...question, answer });
  });
}

export function Confirmations(): ReactNode {
  const question = useStore(asked);
  if (!question) return null;
  const { title, body, yes, answer } = question;
  return (
    <Dialog title={title} onClose={() => answer(false)}>
      <div>{body}</div>
      <Row isAtEnd>
        <Button onClick={() => answer(false)}>Go back</Button>
        <Button kind="danger" onClick={() => answer(true)}>
          {yes}
        </Button>
      </Row>
    </Dialog>
  );
}
