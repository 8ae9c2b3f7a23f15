import { useEffect, useEffectEvent, useRef, useState } from 'react';
import type { Outline, OutputLine } from '../../../shared/api/lines.ts';
import type { Level } from '../../../shared/output/levels.ts';
import type { LineRange } from '../../../shared/output/line-ranges.ts';
import type { Target } from './row-window.tsx';
import type { Folds } from './use-folds.ts';

/** A held key must not rewrite the address faster than a browser allows. */
const ADDRESS_AFTER_MS = 150;

/** Where the person is in the output, and what they have picked. */
export interface Place {
  target: Target | undefined;
  isFollowing: boolean;
  /** The positions of the picked lines. */
  picked: LineRange | undefined;
  /** The end of those that moves. */
  cursor: number | undefined;
  setFollowing(isFollowing: boolean): void;
  show(position: number): void;
  /** Shows and picks a line by its number, which takes the level filter off. */
  goTo(number: number): void;
  pick(line: Pick<OutputLine, 'number' | 'position'>, isExtending: boolean): void;
  unpick(): void;
  /** With the filter off again, a picked entry is shown among its neighbours. */
  filter(level: Level | undefined): void;
}

interface PlaceParts {
  /** From the address. */
  line: number | undefined;
  onLine(line: number | undefined): void;
  level: Level | undefined;
  setLevel(level: Level | undefined): void;
  outline: Outline | undefined;
  folds: Folds;
  startsAtEnd: boolean;
}

interface Picked {
  /** Of the line at `from`. */
  number: number;
  from: number;
  to: number;
}

export function usePlace({ line, onLine, level, setLevel, outline, folds, startsAtEnd }: PlaceParts): Place {
  const [isFollowing, setFollowing] = useState(startsAtEnd);
  const [target, setTarget] = useState<Target>();
  const [picked, setPicked] = useState<Picked>();
  const [toTell, setToTell] = useState<{ line: number | undefined }>();
  /** The line in the address that needs no move to it: it was shown already, or was picked here. */
  const reached = useRef<number>(undefined);

  const show = (position: number): void => {
    folds.reveal(position);
    setFollowing(false);
    setTarget({ position });
  };
  const showNumber = (number: number): void => {
    setLevel(undefined);
    setPicked({ number, from: number, to: number });
    folds.reveal(number, outline?.folds);
    setFollowing(false);
    setTarget({ position: number });
  };

  const followAddress = useEffectEvent((wanted: number | undefined) => {
    if (wanted === reached.current) return;
    reached.current = wanted;
    if (wanted === undefined) setPicked(undefined);
    else showNumber(wanted);
  });
  const isLineThere = line !== undefined && line <= (outline?.lines ?? 0);
  useEffect(() => followAddress(isLineThere ? line : undefined), [line, isLineThere]);

  const tell = useEffectEvent((number: number | undefined) => {
    if (number === line) return;
    reached.current = number;
    onLine(number);
  });
  useEffect(() => {
    const timer = toTell && setTimeout(() => tell(toTell.line), ADDRESS_AFTER_MS);
    return () => clearTimeout(timer);
  }, [toTell]);

  const unpick = (): void => {
    setPicked(undefined);
    setToTell({ line: undefined });
  };
  return {
    target,
    isFollowing,
    picked: picked && [Math.min(picked.from, picked.to), Math.max(picked.from, picked.to)],
    cursor: picked?.to,
    setFollowing,
    show,
    unpick,
    goTo: (number) => {
      showNumber(number);
      setToTell({ line: number });
    },
    pick: ({ number, position }, isExtending) => {
      setFollowing(false);
      if (isExtending && picked) return setPicked({ ...picked, to: position });
      setPicked({ number, from: position, to: position });
      setToTell({ line: number });
    },
    filter: (next) => {
      if (next === level) return;
      if (!next && picked) return showNumber(picked.number);
      setLevel(next);
      setTarget(undefined);
      unpick();
    },
  };
}
