import type { ReactNode } from 'react';
import type { AuditEntry } from '../../../../shared/api/identity.ts';
import { Badge, type Tone } from '../../ui/badges.tsx';
import { LinkButton } from '../../ui/button.tsx';
import { Code } from '../../ui/code.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Facts, Row } from '../../ui/layout.tsx';
import { Notice } from '../../ui/states.tsx';

const TONES: Record<AuditEntry['outcome'], Tone> = {
  ok: 'good',
  refused: 'bad',
  failed: 'warn',
  unknown: 'plain',
};
export const OUTCOMES = Object.keys(TONES) as AuditEntry['outcome'][];

export function Outcome({ of: { outcome } }: { of: AuditEntry }): ReactNode {
  return <Badge tone={TONES[outcome]}>{outcome}</Badge>;
}

export function EntryDialog({ entry, onClose }: { entry: AuditEntry; onClose(): void }): ReactNode {
  const { action, timestamp, actor, ip, target, project, outcome, details } = entry;
  return (
    <Dialog title={action} onClose={onClose}>
      <Facts
        of={{
          When: timestamp,
          Who: actor,
          From: ip,
          Target: target,
          Project: project,
          Outcome: <Outcome of={entry} />,
        }}
      />
      {outcome === 'unknown' && <Notice>It is under way, or the hub stopped in the middle of it.</Notice>}
      {Object.keys(details).length > 0 && <Code label="the details">{JSON.stringify(details, null, 2)}</Code>}
      <Row isAtEnd>
        {actor && (
          <LinkButton to="/settings/audit" search={{ actor }} onClick={onClose}>
            All by them
          </LinkButton>
        )}
        {target && (
          <LinkButton to="/settings/audit" search={{ target }} onClick={onClose}>
            All on this target
          </LinkButton>
        )}
      </Row>
    </Dialog>
  );
}
