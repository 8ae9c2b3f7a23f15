import { statSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { posix } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import type { FileEntry, Folder } from '../../shared/api/remote.ts';
import { errorCode } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import { printable } from '../../shared/output/clean.ts';
import { formatSize } from '../../shared/units.ts';
import { clientCommand, PROJECT_FLAG, type ProjectFlags } from '../client/actions.ts';
import { connect, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { examples, wholeNumber } from '../program.ts';
import { placeInside, saveDownload } from '../save-download.ts';
import { formatTable, show } from '../view/table.ts';

type ListFlags = ProjectFlags & { filter?: string; limit: number };
type GetFlags = ProjectFlags & { to: string; force?: boolean };

const TYPE_LETTERS = {
  directory: 'd',
  file: '-',
  link: 'l',
  fifo: 'p',
  socket: 's',
  device: 'c',
  unknown: '?',
};

export function addFilesCommands(program: Command): void {
  const files = program
    .command('files')
    .description("list, print and download a server's files")
    .addHelpText(
      'after',
      examples(
        'drover files web-1 /var/log',
        'drover files cat web-1 /etc/os-release',
        'drover files get db-1 /var/backups/shop.sql.gz --to backups',
      ),
    );

  const list = files.command('list <SERVER> [PATH]', { isDefault: true });
  withClientFlags(
    list
      .description("list a directory (default: the user's home)")
      .option(...PROJECT_FLAG)
      .option('--filter <text>', 'only names that contain this')
      .option('--limit <count>', 'at most this many', wholeNumber, LIMITS.pageSize),
  ).action(listFolder);

  clientCommand(files, 'cat <SERVER> <PATH>', 'print a file', PROJECT_FLAG).action(
    async (server: string, file: string, flags: ProjectFlags) =>
      pipeline(await openFile(server, file, flags), process.stdout).catch(explainBreak),
  );

  clientCommand(
    files,
    'get <SERVER> <PATH>',
    'download a file; it appears only once it is whole',
    PROJECT_FLAG,
  )
    .option('--to <dir>', 'the folder to save it in', '.')
    .option('--force', 'replace a file of that name')
    .action(async (server: string, file: string, flags: GetFlags) => {
      const place = placeInside(flags.to, posix.basename(file), flags.force ?? false);
      await saveDownload(await openFile(server, file, flags), place).catch(explainBreak);
      const { size } = statSync(place);
      show(flags, { path: place, size }, () => `Saved ${place} (${formatSize(size)}).`);
    });
}

async function listFolder(server: string, folder: string | undefined, flags: ListFlags): Promise<void> {
  const hub = connect(flags);
  const items: FileEntry[] = [];
  let page: Folder | undefined;
  do {
    const limit = Math.min(LIMITS.pageSize, flags.limit - items.length);
    const query = {
      project: flags.project,
      path: folder,
      filter: flags.filter,
      limit,
      cursor: page?.nextCursor ?? undefined,
    };
    page = await hub.call<Folder>(path`/servers/${server}/files`, { query });
    items.push(...(page.entry.type === 'directory' ? page.items : [page.entry]));
  } while (page.nextCursor && items.length < flags.limit);

  const none = flags.filter ? `No name in ${page.path} contains that.` : `${page.path} is empty.`;
  const header = ['MODE', 'OWNER', 'GROUP', 'SIZE', 'MODIFIED', 'NAME'];
  show(flags, items, () =>
    items.length === 0 ? printable(none) : formatTable(process.stdout, header, items.map(rowOf)),
  );
  if (page.nextCursor || page.isCut) {
    process.stderr.write(
      `There are more than these ${items.length}. Raise --limit, or narrow them with --filter.\n`,
    );
  }
}

function rowOf({ name, type, size, mode, owner, group, modifiedAt, target }: FileEntry): string[] {
  return [
    TYPE_LETTERS[type] + (mode ?? '?????????'),
    owner ?? '?',
    group ?? '?',
    size === null ? '-' : formatSize(size),
    modifiedAt?.replace(/\.\d+/, '') ?? '?',
    target === null ? name : `${name} -> ${target}`,
  ];
}

function openFile(server: string, file: string, flags: ProjectFlags): Promise<IncomingMessage> {
  return connect(flags).open(path`/servers/${server}/files/content`, {
    query: { project: flags.project, path: file },
  });
}

function explainBreak(error: unknown): never {
  if (errorCode(error) !== 'ECONNRESET') throw error;
  throw new Error('The download broke off before the end of the file. "drover audit" says why.');
}
