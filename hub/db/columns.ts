/** The SQL is portable: times are milliseconds since 1970, flags are 0 or 1, and JSON is text. */
export type Time = number;
export type Flag = 0 | 1;
export type Json = string;

export function flag(value: unknown): Flag {
  return value ? 1 : 0;
}
