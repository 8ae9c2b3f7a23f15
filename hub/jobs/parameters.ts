import { RE2JS } from 're2js';
import type { Parameter } from '../../shared/api/jobs.ts';
import { ApiError } from '../api-error.ts';

type Value = string | number | boolean;

const BOOLEANS: Record<string, string> = {
  true: 'true',
  yes: 'true',
  1: 'true',
  false: 'false',
  no: 'false',
  0: 'false',
};

/** The variables that a job gets from the values given for its parameters. An optional one without a value is empty. */
export function toVariables(parameters: Parameter[], given: Record<string, Value>): Record<string, string> {
  const names = parameters.map(({ name }) => name);
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw refusal(unknown, `is not one of this job's: ${names.join(', ') || 'it has none'}`);
  return Object.fromEntries(
    parameters.map((parameter) => {
      const value = Object.hasOwn(given, parameter.name) ? given[parameter.name] : parameter.default;
      if (parameter.required && (value ?? '') === '') throw refusal(parameter.name, 'is required');
      return [parameter.name, value === undefined ? '' : checked(parameter, value)];
    }),
  );
}

export function checked({ name, type, options = [], validation }: Parameter, value: Value): string {
  const text = String(value);
  if (type === 'number' && !/^-?\d+(\.\d+)?$/.test(text))
    throw refusal(name, 'must be a number, such as 3 or 2.5');
  if (type === 'select' && !options.map(String).includes(text))
    throw refusal(name, `must be one of ${options.join(', ')}`);
  if (type === 'boolean' && !Object.hasOwn(BOOLEANS, text.toLowerCase()))
    throw refusal(name, 'must be true or false');
  if (validation && !RE2JS.compile(validation).testExact(text))
    throw refusal(name, `must match ${validation}`);
  return type === 'boolean' ? (BOOLEANS[text.toLowerCase()] as string) : text;
}

function refusal(name: string, rule: string): ApiError {
  return new ApiError(422, 'INVALID_PARAMETER', `The parameter ${name} ${rule}.`);
}
