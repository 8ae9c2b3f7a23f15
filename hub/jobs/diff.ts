import { createTwoFilesPatch } from 'diff';
import { stringify } from 'yaml';
import { formatSize, SECOND } from '../../shared/units.ts';
import type { JobVersionRow } from '../db/job-tables.ts';
import type { Db } from '../db/schema.ts';
import { type FileFacts, fileOf } from './job-files.ts';

export interface Side {
  label: string;
  written: object | undefined;
  file: FileFacts | undefined;
}

export async function sideOf(db: Db, name: string, row: JobVersionRow | undefined): Promise<Side> {
  if (!row) return { label: `${name}, not saved`, written: undefined, file: undefined };
  return {
    label: `${name}, version ${row.version}`,
    written: JSON.parse(row.definition),
    file: await fileOf(db, row),
  };
}

export function diffOf(before: Side, after: Side): string {
  const options = { context: 3, timeout: SECOND / 4 };
  const patch = createTwoFilesPatch(
    before.label,
    after.label,
    textOf(before),
    textOf(after),
    '',
    '',
    options,
  );
  if (patch === undefined)
    return `--- ${before.label}\n+++ ${after.label}\nThey differ too much to be compared.\n`;
  return patch.includes('\n@@')
    ? patch.slice(patch.indexOf('--- ')).replace(/^((?:---|\+\+\+) .*)\t$/gm, '$1')
    : '';
}

function textOf({ written, file }: Side): string {
  if (!written) return '';
  const content = file && (file.text ?? `${formatSize(file.size)}, SHA-256 ${file.hash}\n`);
  return stringify(written, { lineWidth: 0 }) + (content ? `# The file:\n${content}` : '');
}
