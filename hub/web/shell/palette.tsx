import { type KeyboardEvent, type ReactNode, useId, useState } from 'react';
import { useModal } from '../ui/dialog.tsx';
import css from './palette.module.css';
import { type Entry, useEntries } from './palette-entries.ts';

export function Palette({ onClose }: { onClose(): void }): ReactNode {
  const [typed, setTyped] = useState('');
  const [place, setPlace] = useState(0);
  const entries = useEntries(typed);
  const id = useId();
  const choose = (entry: Entry | undefined): void => {
    onClose();
    entry?.act();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key !== 'Enter' && !step) return;
    event.preventDefault();
    if (step) {
      const next = (place + step + entries.length) % entries.length;
      setPlace(next);
      document.getElementById(`${id}-${next}`)?.scrollIntoView({ block: 'nearest' });
    } else choose(entries[place]);
  };
  return (
    <dialog ref={useModal()} className={css.palette} aria-label="Go to" closedby="any" onClose={onClose}>
      <input
        role="combobox"
        aria-label="A view, server, job or run"
        aria-expanded
        aria-controls={id}
        aria-activedescendant={`${id}-${place}`}
        placeholder="A view, server, job or run…"
        spellCheck={false}
        value={typed}
        onChange={({ target }) => {
          setTyped(target.value);
          setPlace(0);
        }}
        onKeyDown={onKeyDown}
      />
      <div id={id} role="listbox" aria-label="Results">
        {entries.map((entry, index) => (
          <button
            key={`${entry.label} ${entry.hint}`}
            id={`${id}-${index}`}
            type="button"
            role="option"
            tabIndex={-1}
            aria-selected={index === place}
            onMouseMove={() => setPlace(index)}
            onClick={() => choose(entry)}
          >
            <entry.icon /> <span className="clip">{entry.label}</span> <small>{entry.hint}</small>
          </button>
        ))}
      </div>
    </dialog>
  );
}
