import { Keyboard } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Outline } from '../../../shared/api/lines.ts';
import type { Task } from '../../../shared/api/runs.ts';
import { isFinal } from '../../../shared/statuses.ts';
import { formatSize } from '../../../shared/units.ts';
import { Meter } from '../ui/badges.tsx';
import { IconButton } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Input } from '../ui/form.tsx';
import { countLines, formatCount } from './counts.ts';
import css from './viewer.module.css';

const KEYS = {
  '↑ ↓ PgUp PgDn': 'Scroll',
  'Home End': 'Go to the start, or the end',
  'Ctrl-F': 'Search',
  'n N': 'Next or previous match',
  'j k': 'Select the next or previous line',
  'J K': 'Select more lines. Or Shift-click a number',
  'Ctrl-C': 'Copy what is selected',
  Esc: 'Select nothing',
  Enter: 'Fold or unfold the selected line',
  z: 'Fold or unfold all',
  f: 'Follow',
  'm t w': 'Mode, times, wrapping',
};

interface StatusProps {
  task: Task;
  outline: Outline;
  onGoTo(line: number): void;
}

export function StatusBar({ task, outline, onGoTo }: StatusProps): ReactNode {
  const [line, setLine] = useState('');
  const [areKeysShown, setKeysShown] = useState(false);
  const share = Math.floor((outline.bytes * 100) / Math.max(1, task.outputBytes));
  return (
    <div className={css.status}>
      <span>
        {countLines(outline.lines)}
        {outline.complete ? '' : ` in the first ${share}%`} · {formatSize(task.outputBytes)}
      </span>
      {outline.stderrLines > 0 && (
        <span className={css.legend}>{formatCount(outline.stderrLines)} on stderr</span>
      )}
      {outline.progress && <Progress progress={outline.progress} isOver={isFinal(task.status)} />}
      <form
        onSubmit={(event) => {
          event.preventDefault();
          if (Number(line) > 0) onGoTo(Math.min(Number(line), outline.lines));
          setLine('');
        }}
      >
        <Input
          aria-label="Go to line"
          placeholder="Go to line"
          inputMode="numeric"
          size={10}
          value={line}
          onChange={(text) => setLine(text.replace(/\D/g, ''))}
        />
      </form>
      <IconButton
        className={css.keysButton}
        icon={Keyboard}
        label="Keys"
        onClick={() => setKeysShown(true)}
      />
      {areKeysShown && (
        <Dialog title="Keys in the output" onClose={() => setKeysShown(false)}>
          <p className="soft">They work while the lines have the focus.</p>
          <dl className={css.keys}>
            {Object.entries(KEYS).map(([keys, meaning]) => (
              <div key={keys}>
                <dt>
                  <kbd>{keys}</kbd>
                </dt>
                <dd>{meaning}</dd>
              </div>
            ))}
          </dl>
        </Dialog>
      )}
    </div>
  );
}

function Progress({
  progress,
  isOver,
}: {
  progress: NonNullable<Outline['progress']>;
  isOver: boolean;
}): ReactNode {
  const { current, total, message } = progress;
  const tone = current >= total ? 'good' : isOver ? 'plain' : 'busy';
  return (
    <span className={css.progress}>
      {total > 0 && <Meter share={Math.max(0, current / total)} label="Progress" tone={tone} />}
      <span className="clip">
        {formatCount(current)}
        {total > 0 && ` of ${formatCount(total)}`} {message}
      </span>
    </span>
  );
}
