/** The `code` of a system or database error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function errorMessage(error: unknown): string {
  // A failed connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError && !error.message) return errorMessage(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

export function isDiskFull(error: unknown): boolean {
  return ['ENOSPC', 'EDQUOT', 'SQLITE_FULL', 'SQLITE_IOERR_SHMSIZE'].includes(errorCode(error) ?? '');
}

const UNTRUSTED_CERTIFICATE = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/;

export function isCertificateError(error: unknown): boolean {
  return UNTRUSTED_CERTIFICATE.test(errorCode(error) ?? '');
}

/** Says in plain words why a connection to a hub failed. */
export function describeConnectionError(error: unknown): string {
  const code = errorCode(error);
  if (isCertificateError(error)) return `its certificate is not trusted (${errorMessage(error)})`;
  if (code === 'ECONNREFUSED') return 'nothing is listening there';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return 'its name does not resolve';
  if (code === 'EPROTO' || code === 'ERR_SSL_WRONG_VERSION_NUMBER')
    return 'it does not speak TLS; try http://';
  if (code === 'ECONNRESET') return 'it closed the connection';
  return errorMessage(error);
}
