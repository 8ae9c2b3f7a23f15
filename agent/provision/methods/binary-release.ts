/** What a binary method comes to on one server, as calls of the functions in binary.sh. */
import { fill } from '../../../shared/catalog/placeholders.ts';
import type { MethodOf } from '../../../shared/catalog/template.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import type { StepContext } from '../step.ts';
import { holdsPassword } from './mentions.ts';

type Binary = MethodOf<'binary'>;
type Download = Binary['downloads']['x64'];

const ARCHITECTURE_NAMES: Record<string, keyof Binary['downloads']> = {
  x86_64: 'x64',
  amd64: 'x64',
  aarch64: 'arm64',
  arm64: 'arm64',
};

const DECOMPRESSORS: [RegExp, string][] = [
  [/\.t?gz$/i, 'gzip'],
  [/\.t?xz$/i, 'xz'],
  [/\.(bz2|tbz2?)$/i, 'bzip2'],
  [/\.t?zst$/i, 'zstd'],
];
const TAR = /\.(tar(\.\w+)?|tgz|txz|tbz2?|tzst)$/i;
const PROGRAM_NAME = /^\w[\w.+-]*$/;

export interface Release {
  url: string;
  calls: string[];
  /** The commands that unpack it. */
  tools: string[];
}

export function downloadFor({ downloads }: Binary, { machine }: StepContext): Download {
  const architecture = ARCHITECTURE_NAMES[machine.architecture];
  return machine.system === 'Linux' && architecture ? downloads[architecture] : undefined;
}

export function releaseOf(method: Binary, context: StepContext): Release {
  const download = downloadFor(method, context);
  if (!download) throw new Error('the template has no download for this server');
  if (holdsPassword([download, method.programs], context))
    throw new Error('a download cannot have a password in it, since others could read the command');
  const url = addressOf(download.url, context);
  const name = decodeURIComponent(url.pathname).split('/').at(-1) || 'download';
  const { call, tools } = unpacking(name);
  const programs = Object.entries(method.programs).map(([program, path]) =>
    programCall(program, path, context),
  );
  const calls = [`download ${shellQuote(url.href)}`, verifying(download, name, context), call, ...programs];
  return { url: url.href, calls, tools };
}

function addressOf(written: string, { values }: StepContext): URL {
  const text = fill(written, values);
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text);
  throw new Error(`${text} is not an http or https address`);
}

function verifying({ sha256, checksums }: NonNullable<Download>, name: string, context: StepContext): string {
  if (sha256) return `verify ${sha256.toLowerCase()}`;
  if (checksums)
    return `verify_by_list ${shellQuote(addressOf(checksums, context).href)} ${shellQuote(name)}`;
  throw new Error('the download has neither "sha256" nor "checksums"');
}

function unpacking(name: string): { call: string; tools: string[] } {
  if (/\.zip$/i.test(name)) return { call: 'unpack_zip', tools: ['unzip'] };
  const [ending = '', tool] = DECOMPRESSORS.find(([pattern]) => pattern.test(name)) ?? [];
  const [reader, tools] = tool ? [`${tool} -d -c`, [tool]] : ['cat', []];
  if (TAR.test(name)) return { call: `unpack_tar ${reader}`, tools: ['tar', ...tools] };
  return { call: `unpack_file ${shellQuote(name.replace(ending, ''))} ${reader}`, tools };
}

/** Only the template's own stars are left for the shell to match. */
function programCall(name: string, written: string, { values }: StepContext): string {
  if (!PROGRAM_NAME.test(name)) throw new Error(`"${name}" cannot be the name of a program`);
  const parts = written.split('*').map((part) => fill(part, values));
  const path = parts.join('*');
  if (path.startsWith('/') || path.split('/').includes('..'))
    throw new Error(`the path ${path} is not within the download`);
  return `program ${name} files/${parts.map((part) => part && shellQuote(part)).join('*')}`;
}
