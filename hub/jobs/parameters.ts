import { RE2JS } from 're2js';
import type { Parameter } from '../../shared/api/job-definition.ts';
import { LIMITS } from '../../shared/limits.ts';
import { formatSize } from '../../shared/units.ts';
import { ApiError } from '../api-error.ts';
import { problemWith } from '../secrets/secret-value.ts';

const BOOLEANS = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, 'true'] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, 'false'] as const),
]);

export interface Arguments {
  /** An optional parameter without a value is empty. */
  params: Record<string, string>;
  passwords: Record<string, string>;
  /** The passwords that were not given. Each is taken from the secret of its name. */
  fromSecrets: Parameter[];
}

export function toArguments(parameters: Parameter[], given: Record<string, string>): Arguments {
  requireKnown(parameters, Object.keys(given));
  const result: Arguments = { params: {}, passwords: {}, fromSecrets: [] };
  for (const parameter of parameters) {
    const { name, type, required, validation } = parameter;
    const text = Object.hasOwn(given, name) ? given[name] : undefined;
    // An empty field of a form, or an empty output, is no value. Only free text can be empty on purpose.
    const value =
      text === '' && (type !== 'text' || validation) ? parameter.default : (text ?? parameter.default);
    if (type === 'password') {
      if (value) result.passwords[name] = checked(parameter, value);
      else result.fromSecrets.push(parameter);
    } else if (required && !value) throw refusal(name, 'is required');
    else result.params[name] = value ? checked(parameter, value) : '';
  }
  return result;
}

export function requireKnown(parameters: Parameter[], given: string[]): void {
  const names = parameters.map(({ name }) => name);
  const unknown = given.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw refusal(unknown, `is not one of this job's: ${names.join(', ') || 'it has none'}`);
}

export function checked({ name, type, options = [], validation }: Parameter, text: string): string {
  if (text.includes('\0') || Buffer.byteLength(text) > LIMITS.envValueBytes)
    throw refusal(name, `must be text of at most ${formatSize(LIMITS.envValueBytes)}`);
  const problem = type === 'password' && problemWith(Buffer.from(text), false);
  if (problem) throw refusal(name, `cannot be used: ${problem}`);
  if (type === 'number' && !/^-?\d+(\.\d+)?$/.test(text))
    throw refusal(name, 'must be a number, such as 3 or 2.5');
  if (type === 'select' && !options.includes(text))
    throw refusal(name, `must be one of ${options.join(', ')}`);
  const value = type === 'boolean' ? BOOLEANS.get(text.toLowerCase()) : text;
  if (value === undefined) throw refusal(name, 'must be true or false');
  if (validation && !RE2JS.compile(validation).testExact(text))
    throw refusal(name, `must match ${validation}`);
  return value;
}

export function refusal(name: string, rule: string): ApiError {
  return new ApiError(422, 'INVALID_PARAMETER', `The parameter ${name} ${rule}.`);
}
