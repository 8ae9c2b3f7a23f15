import { useState } from 'react';

/**
 * What was typed for a value, such as `a, b,` for a list. It stays as typed while it still means that value,
 * and is written anew when the value comes from elsewhere.
 */
export function useTyped<Value, Typed>(
  value: Value,
  format: (value: Value) => Typed,
  parse: (typed: Typed) => Value,
  onChange: (value: Value) => void,
): [Typed, (typed: Typed) => void] {
  const [last, setLast] = useState<{ typed: Typed }>();
  const isCurrent = last && JSON.stringify(parse(last.typed)) === JSON.stringify(value);
  const type = (typed: Typed): void => {
    setLast({ typed });
    onChange(parse(typed));
  };
  return [isCurrent ? last.typed : format(value), type];
}
