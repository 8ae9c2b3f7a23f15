/** Keeps the answers of a pure function. When `limit` answers are kept, they are all forgotten. */
export function remember<Key, Value extends object | number>(
  limit: number,
  compute: (key: Key) => Value,
): (key: Key) => Value {
  const answers = new Map<Key, Value>();
  return (key) => {
    let answer = answers.get(key);
    if (answer === undefined) {
      answer = compute(key);
      if (answers.size >= limit) answers.clear();
      answers.set(key, answer);
    }
    return answer;
  };
}
