import type { ReactNode } from 'react';
import { Button } from '../../ui/button.tsx';
import { Code } from '../../ui/code.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Row } from '../../ui/layout.tsx';
import { Notice } from '../../ui/states.tsx';

interface ShownOnceProps {
  title: string;
  label: string;
  value: string;
  onClose(): void;
  /** How to use it. */
  children: ReactNode;
}

export function ShownOnce({ title, label, value, onClose, children }: ShownOnceProps): ReactNode {
  return (
    <Dialog title={title} onClose={onClose}>
      <Notice tone="warn">Copy it now. It is not shown again.</Notice>
      <Code label={label}>{value}</Code>
      <p className="soft">{children}</p>
      <Row isAtEnd>
        <Button kind="primary" onClick={onClose}>
          Done
        </Button>
      </Row>
    </Dialog>
  );
}
