import { errorMessage } from '../../shared/errors.ts';
import { invalid } from '../api-error.ts';

/** Puts a field's path before whatever `check` throws, as the schemas' messages have it. The CLI finds the line by it. */
export function at<Result>(field: string, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    return refuse(field, errorMessage(error));
  }
}

export function refuse(field: string, message: string): never {
  throw invalid(`${field}${/^[\w.]+: /.test(message) ? '.' : ': '}${message}`);
}
