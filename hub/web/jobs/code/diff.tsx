import { type ReactNode, useState } from 'react';
import { Button } from '../../ui/button.tsx';
import css from './code.module.css';

const AT_ONCE = 500;
const TONES: Record<string, string> = { '+': 'good', '-': 'bad', '@': 'plain' };

/** A unified diff from the hub. Its two lines of heading give way to `title`. */
export function Diff({ title, diff }: { title: string; diff: string }): ReactNode {
  const [shown, setShown] = useState(AT_ONCE);
  const lines = diff.split('\n').slice(2, -1);
  return (
    <figure className={css.diff}>
      <figcaption>{title}</figcaption>
      {lines.length === 0 && <p className="soft">The definitions are the same.</p>}
      <pre>
        {lines.slice(0, shown).map((line, index) => (
          <span key={index} data-tone={TONES[line.charAt(0)]}>
            {line}
          </span>
        ))}
      </pre>
      {lines.length > shown && (
        <Button onClick={() => setShown(shown + AT_ONCE)}>Show more of the {lines.length} lines</Button>
      )}
    </figure>
  );
}
