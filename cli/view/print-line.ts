import { once } from 'node:events';
import type { ServerLine } from '../client/picked-lines.ts';
import { paint } from './style.ts';

/** Each goes to our stream of the same name. With a `nameWidth`, it carries the name of its server. */
export async function printLine(
  { stream, server, time, text, cutBytes }: ServerLine,
  { nameWidth, timestamps }: { nameWidth: number; timestamps: boolean | undefined },
): Promise<void> {
  const target = stream === 'stderr' ? process.stderr : process.stdout;
  const prefix =
    (timestamps ? `${paint(target, 'dim', time)} ` : '') +
    (nameWidth > 0 ? `${paint(target, 'cyan', `${server}:`.padEnd(nameWidth + 1))} ` : '');
  const note = cutBytes ? ` [drover: this line has ${cutBytes} more bytes. See them with --raw]` : '';
  if (!target.write(`${prefix}${text.replaceAll('\n', `\n${prefix}`)}${note}\n`)) await once(target, 'drain');
}
