import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { decodeStrictly } from '../../shared/decode-text.ts';
import { formatSize, MB } from '../../shared/units.ts';
import { INTERRUPTED } from '../exit-code.ts';

/** Asks on the terminal. With `hidden`, what is typed is not shown. */
export async function ask(question: string, { hidden = false } = {}): Promise<string> {
  const output = hidden ? new Writable({ write: (_data, _encoding, done) => done() }) : process.stderr;
  const lines = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  let isAnswered = false;
  lines.on('SIGINT', () => lines.close());
  lines.on('close', () => {
    if (hidden || !isAnswered) process.stderr.write('\n');
    if (!isAnswered) process.exit(INTERRUPTED);
  });
  // Only now that the terminal has stopped echoing.
  if (hidden) process.stderr.write(question);
  const answer = await lines.question(hidden ? '' : question);
  isAnswered = true;
  lines.close();
  return answer;
}

export async function readStdin(limit = MB): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of process.stdin) {
    size += part.length;
    if (size > limit) throw new Error(`The input is over the limit of ${formatSize(limit)}.`);
    parts.push(part);
  }
  return Buffer.concat(parts);
}

/** From the terminal without echo, or else from stdin, without the newline that `echo` or an editor leaves. */
export async function readConfidential(question: string, limit?: number): Promise<string> {
  if (process.stdin.isTTY) return ask(question, { hidden: true });
  return decodeStrictly(await readStdin(limit), 'The input').replace(/\n+$/, '');
}

export async function readNewPassword(): Promise<string> {
  const password = await readConfidential('New password: ');
  if (process.stdin.isTTY && password !== (await ask('Again: ', { hidden: true })))
    throw new Error('The two passwords differ.');
  return password;
}

/** Throws unless the person agrees. Without a terminal, it is `--yes` that does. */
export async function confirmLoss(loss: string): Promise<void> {
  if (!process.stdin.isTTY) throw new Error(`This would delete ${loss}. Add --yes to do it.`);
  const answer = await ask(`This deletes ${loss}, for good. Go on? [y/N] `);
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error('Nothing was changed.');
}
