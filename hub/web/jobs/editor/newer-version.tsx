import { type ReactNode, useState } from 'react';
import type { WrittenJob } from '../../../../shared/api/job-definition.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Row } from '../../ui/layout.tsx';
import { Notice } from '../../ui/states.tsx';
import { VersionDiff } from '../job/version-diff.tsx';
import type { SavedJob } from '../saved-jobs.ts';
import { carryOver, differences } from './draft.ts';

interface NewerProps {
  base: { version: number; definition: WrittenJob };
  mine: WrittenJob;
  theirs: SavedJob;
  /** The editing goes on from their version, with this draft. */
  onAdopt(draft: WrittenJob): void;
}

/** Someone has saved the job since the editing began. */
export function NewerVersion({ base, mine, theirs, onAdopt }: NewerProps): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const theirFields = differences(base.definition, theirs.definition);
  const disputed = differences(mine, theirs.definition);
  const clashes = differences(base.definition, mine).filter(
    (name) => theirFields.includes(name) && disputed.includes(name),
  );
  return (
    <>
      <Notice tone="warn" action={<Button onClick={() => setOpen(true)}>Compare</Button>}>
        {theirs.updatedBy} has saved version {theirs.version} meanwhile. Compare it before you save.
      </Notice>
      {isOpen && (
        <Dialog title="What was changed meanwhile" isWide onClose={() => setOpen(false)}>
          <VersionDiff job={theirs} from={base.version} to={theirs.version} />
          {clashes.length > 0 ? (
            <Notice tone="warn">
              You changed {clashes.join(', ')} too. If you keep your changes, yours take the place of theirs
              there.
            </Notice>
          ) : (
            <p>You changed other fields, so both sets of changes can be kept.</p>
          )}
          <Row isAtEnd>
            <Button kind="danger" onClick={() => onAdopt(theirs.definition)}>
              Discard my changes
            </Button>
            <Button
              kind="primary"
              onClick={() => onAdopt(carryOver(base.definition, mine, theirs.definition))}
            >
              Keep my changes
            </Button>
          </Row>
        </Dialog>
      )}
    </>
  );
}
