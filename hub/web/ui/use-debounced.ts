import { useEffect, useState } from 'react';

/** The value, once the typing has paused. */
export function useDebounced<Value>(value: Value, pauseMs = 150): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), pauseMs);
    return () => clearTimeout(timer);
  }, [value, pauseMs]);
  return settled;
}
