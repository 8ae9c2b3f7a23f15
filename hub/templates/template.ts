/** The words in which the templates are described. */
import type { WrittenJob } from '../../shared/api/job-definition.ts';
import type { WrittenParameter } from '../../shared/api/templates.ts';

export interface Template extends Pick<WrittenJob, 'name' | 'rehearsal' | 'timeout' | 'maxArtifacts'> {
  description: string;
  source: string;
  /** Besides Python. */
  programs?: string[];
  params: WrittenParameter[];
  /** No value of its parameters can run a command, change anything, or send a secret somewhere else. */
  isHarmless?: true;
}

export const URL_PATTERN = String.raw`https?://\S+`;

export function required(name: string, description: string, validation?: string): WrittenParameter {
  return { name, description, required: true, ...(validation && { validation }) };
}

export function optional(
  name: string,
  description: string,
  value?: string,
  validation?: string,
): WrittenParameter {
  return { name, description, ...(value && { default: value }), ...(validation && { validation }) };
}

export function number(name: string, description: string, value?: number): WrittenParameter {
  return { name, type: 'number', description, ...(value !== undefined && { default: value }) };
}

export function boolean(name: string, description: string, value: boolean): WrittenParameter {
  return { name, type: 'boolean', description, default: value };
}

/** The first option is the default. */
export function select(
  name: string,
  description: string,
  ...options: [string, ...string[]]
): WrittenParameter {
  return { name, type: 'select', description, options, default: options[0] };
}

export function password(name: string, description: string, need: 'required' | 'optional'): WrittenParameter {
  return { name, type: 'password', description, ...(need === 'required' && { required: true }) };
}

export function timeout(what: string, seconds: number): WrittenParameter {
  return number('TIMEOUT_SECONDS', `How long ${what} may take.`, seconds);
}

export function authorization(prefix: string): WrittenParameter[] {
  return [
    select(`${prefix}_AUTH`, `How ${prefix}_TOKEN is sent, if at all.`, 'none', 'bearer', 'x-api-key'),
    password(`${prefix}_TOKEN`, `Used only if ${prefix}_AUTH says so.`, 'optional'),
  ];
}

export const DATABASE_TLS = [
  select(
    'TLS',
    'With auto, the certificate is verified unless the database is on this server.',
    'auto',
    'verify',
    'off',
  ),
  optional('CA_FILE', "The authority of the database's certificate, if the system does not trust it."),
];

export const POSTGRES = [
  required('PGDATABASE', 'The database.'),
  optional('PGHOST', "A host, or the folder of a socket. Default: this server's socket."),
  number('PGPORT', 'The port.', 5432),
  optional('PGUSER', 'Default: the user that the job runs as.'),
  password('PGPASSWORD', "That user's password.", 'optional'),
  ...DATABASE_TLS,
];
