/** Pieces that the API's schemas share. */
import { z } from 'zod';
import { errorMessage } from '../errors.ts';
import { DEFAULTS, LIMITS } from '../limits.ts';
import { ENV_NAME, PROJECT_NAME, RESERVED_VARIABLE } from '../names.ts';
import { parseSelector } from '../selector.ts';
import { formatDuration, formatSize, parseDuration, parseSize } from '../units.ts';

export const timeSchema = z.iso.datetime();

/** Parses to milliseconds since 1970. */
export const instantSchema = z.iso.datetime({ offset: true }).transform(Date.parse);

export const projectNameSchema = z
  .string()
  .regex(PROJECT_NAME, "A project's name is up to 63 small letters, digits, dashes and underscores.");

/** The name of a secret or a parameter, which becomes that of a variable. */
export const variableNameSchema = z
  .string()
  .max(128)
  .regex(ENV_NAME, 'A name is letters, digits and underscores, and does not start with a digit.')
  .refine(
    (name) => !RESERVED_VARIABLE.test(name),
    'That variable decides which code runs, so it cannot be set this way.',
  );

export function oneLine(maxLength: number) {
  return z
    .string()
    .trim()
    .max(maxLength)
    .regex(/^\P{Cc}*$/u, 'It cannot contain control characters.');
}

export const errorSchema = z
  .object({ error: z.object({ code: z.string(), message: z.string() }) })
  .meta({ id: 'Error' });

export const pageQuerySchema = z.strictObject({
  limit: z.coerce.number().int().min(1).max(LIMITS.pageSize).default(DEFAULTS.pageSize),
  cursor: z.string().max(256).optional().describe('The `nextCursor` of the page before.'),
});

export type PageQuery = z.infer<typeof pageQuerySchema>;

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

export function pageOf<Item extends z.ZodType>(item: Item) {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() });
}

export const flagSchema = z.enum(['true', 'false']).transform((text) => text === 'true');

/** Turns a parser that throws into a transform that reports. */
function reporting<Input, Output>(parse: (input: Input) => Output) {
  return (input: Input, context: z.RefinementCtx): Output => {
    try {
      return parse(input);
    } catch (error) {
      context.addIssue({ code: 'custom', message: errorMessage(error) });
      return z.NEVER;
    }
  };
}

function quantity(parse: (input: string | number) => number, format: (value: number) => string) {
  return (min: number, max: number) =>
    z.union([z.string().max(64), z.number()]).transform(
      reporting((input) => {
        const value = parse(input);
        if (value < min || value > max) throw new Error(`It must be from ${format(min)} to ${format(max)}.`);
        return value;
      }),
    );
}

/** Text such as `30s`, or a number of seconds. Parses to milliseconds. */
export const duration = quantity(parseDuration, formatDuration);
/** Text such as `10MB`, or a number of bytes. Parses to bytes. */
export const size = quantity(parseSize, formatSize);

export const selectorSchema = z
  .string()
  .max(LIMITS.selectorLength)
  .transform(
    reporting((text) => {
      parseSelector(text);
      return text.trim();
    }),
  );

/** Text that a process can be given: no NUL, and at most so many bytes. */
export function processText(maxBytes: number) {
  return z
    .string()
    .refine((text) => !text.includes('\0'), 'It cannot contain a NUL character.')
    .refine(
      (text) => Buffer.byteLength(text) <= maxBytes,
      `It is over the limit of ${formatSize(maxBytes)}.`,
    );
}

/** An object whose keys are checked, with a message that names the bad one. */
export function dictionary<Value extends z.ZodType>(key: RegExp, keyRule: string, value: Value, max: number) {
  return z.record(z.string(), value).superRefine((entries, context) => {
    const keys = Object.keys(entries);
    const bad = keys.find((name) => !key.test(name));
    if (bad !== undefined)
      context.addIssue({ code: 'custom', message: `"${bad.slice(0, 200)}": ${keyRule}` });
    if (keys.length > max) context.addIssue({ code: 'custom', message: `At most ${max} are allowed.` });
  });
}
