import { once } from 'node:events';
import { posix } from 'node:path';
import { createInterface } from 'node:readline';
import { getSystemErrorMap } from 'node:util';
import { errorCode } from '../../../shared/errors.ts';
import { failure, LinkError } from '../../../shared/link/link-error.ts';
import type { Account } from '../../processes/accounts.ts';
import { listFolder } from './list-folder.ts';
import { encodePart, type Order, type Part } from './parts.ts';
import { previewFile, readFile } from './read-file.ts';

/** The process that serves one request for files. It never reads the agent's credentials, and the agent ends it. */
export async function runReader(): Promise<void> {
  // An exit would wait for a thread that is stuck in a mount.
  const input = createInterface(process.stdin).on('close', () => process.kill(process.pid, 'SIGKILL'));
  const order: Order = JSON.parse((await once(input, 'line'))[0]);
  const { account, isOtherUser, params } = order;
  const path = posix.resolve(account.home, params.path.replace(/^~(?=\/|$)/, '.'));
  const answer = (result: object): Promise<unknown> =>
    send({ result: { user: account.name, path, ...result } });
  try {
    if (isOtherUser) become(account);
    if (order.method === 'files.list') await answer(await listFolder(path, order.params));
    else if (order.method === 'files.preview') await answer(await previewFile(path));
    else await readFile(path, (size) => answer({ size }), send).then(() => send({}));
  } catch (error) {
    await send(failure(explained(error, path, account)));
  }
}

function send(part: Part): Promise<unknown> {
  return new Promise((resolve) => process.stdout.write(encodePart(part), resolve));
}

/** Only now, since that user may not read the agent's bundle. */
function become({ name, uid, gid }: Account): void {
  const self = process as Required<NodeJS.Process> & { initgroups(user: string, group: number): void };
  self.initgroups(name, gid);
  self.setgid(gid);
  self.setuid(uid);
}

function explained(error: unknown, path: string, { name }: Account): unknown {
  const code = errorCode(error);
  if (code === 'ENOENT' || code === 'ENOTDIR') return new LinkError('NOT_FOUND', `${path} does not exist`);
  if (code === 'EACCES' || code === 'EPERM')
    return new LinkError('DENIED', `the user ${name} may not read ${path}`);
  const cause = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
  return cause ? new Error(`${path} cannot be read: ${cause}`) : error;
}
